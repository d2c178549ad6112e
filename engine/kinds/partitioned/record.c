/* The record of a matrix of blocks. They are numbered row by row, and a zero block is left out. */
#include "kinds/records/record.h"

#include "kinds/partitioned/partitioned.h"

enum { MOST_ON_A_SIDE = 1 << 20 };

smt_status smt_save_partition(smt_matrix *a, smt_record *record) {
  const smt_partition *self = a->state;
  SMT_TRY(smt_put_integers(record, "grid", 2, (smt_int[]){self->rows, self->cols}));
  for (int k = 0; k < self->rows * self->cols; k++)
    if (self->blocks[k]) SMT_TRY(smt_put_numbered(record, k, self->blocks[k]));
  return SMT_OK;
}

smt_status smt_load_partition(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  smt_int grid[2];
  SMT_TRY(smt_get_integers(record, "grid", 2, 1, MOST_ON_A_SIDE, grid));
  smt_int count = grid[0] * grid[1];
  if (count > MOST_ON_A_SIDE) return smt_fail_part(record, "grid", "has a number out of range");
  SMT_LOCAL smt_matrix **blocks =
      smt_allocate_object(record->context, (size_t)count * sizeof(void *), NULL);
  if (!blocks) return SMT_NO_MEMORY;
  for (const smt_record_part *part = record->parts; part < record->parts + record->count; part++) {
    long number = strncmp(part->name, "matrix", 6) == 0 ? strtol(part->name + 6, NULL, 10) : 0;
    if (number > count) return smt_fail_part(record, part->name, "lies outside the grid");
    if (number > 0) blocks[number - 1] = part->matrix;
  }
  return (void)kind, smt_blocks(record->context, (int)grid[0], (int)grid[1], blocks, result);
}
