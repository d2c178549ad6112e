/* A matrix by its defining numbers, for files. docs/files.md gives the parts of each kind, which
 * users keep for years: a part's name and meaning never change. A record that is to become a matrix
 * is not to be trusted. */
#pragma once

#include "kinds/kinds.h"

enum { SMT_NAME_SIZE = 24 };

typedef struct smt_record_part {
  char name[SMT_NAME_SIZE];
  smt_matrix *matrix;
} smt_record_part;

struct smt_record {
  smt_context *context;
  char kind[SMT_NAME_SIZE];
  smt_type type;
  smt_int count, capacity;
  smt_record_part *parts;
};

/* The first may rename the record's kind. The second gets the kind of its row in the table. */
typedef smt_status smt_saver(smt_matrix *a, smt_record *record);
typedef smt_status smt_loader(const smt_kind *kind, const smt_record *record, smt_matrix **result);

/* ---- record.c ---- */

smt_status smt_put_array(smt_record *self, const char *name, smt_array values);
smt_status smt_put_integers(smt_record *self, const char *name, smt_int count,
                            const smt_int *values);
/* The part matrix1, matrix2, ... for a number from 0. */
smt_status smt_put_numbered(smt_record *self, smt_int number, smt_matrix *part);

/* NULL if there is none. */
smt_matrix *smt_find_part(const smt_record *self, const char *name);
smt_matrix *smt_find_numbered(const smt_record *self, smt_int number);
smt_status smt_fail_part(const smt_record *self, const char *name, const char *fault);
/* A part of any kind, which the record goes on holding. */
smt_status smt_get_part(const smt_record *self, const char *name, smt_matrix **part);
/* The same for the entries of a dense one: `count` of them, unless that is negative. */
smt_status smt_get_array(const smt_record *self, const char *name, smt_int count,
                         smt_array *values);
/* So many whole numbers from `least` to `most`. */
smt_status smt_get_integers(const smt_record *self, const char *name, smt_int count, smt_int least,
                            smt_int most, smt_int *values);
smt_status smt_get_axes(const smt_record *self, const char *name, smt_axes *axes);

/* ---- stored.c, and a file of each composite kind ---- */

smt_saver smt_save_edges, smt_save_diagonal, smt_save_grid, smt_save_blocks, smt_save_inverse,
    smt_save_kronecker, smt_save_lazy, smt_save_partition, smt_save_reflective;
smt_loader smt_load_edges, smt_load_diagonal, smt_load_grid, smt_load_blocks, smt_load_inverse,
    smt_load_kronecker, smt_load_sum, smt_load_product, smt_load_submatrix, smt_load_partition,
    smt_load_reflective, smt_load_mirrored;
