/* A record's parts, and the checks on them. */
#include "kinds/records/record.h"

#include <stdio.h>

static void destroy_record(void *object) {
  smt_record *self = object;
  for (smt_int k = 0; k < self->count; k++) smt_release(self->parts[k].matrix);
  smt_release(self->parts);
}

static smt_status copy_name(smt_context *context, const char *name, char *copy) {
  if (strlen(name) >= SMT_NAME_SIZE)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "no kind or part is called %.40s", name);
  return memcpy(copy, name, strlen(name) + 1), SMT_OK;
}

smt_status smt_record_new(smt_context *context, const char *kind, smt_type type,
                          smt_record **result) {
  if ((unsigned)type > SMT_COMPLEX_SINGLE)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "unknown element type %d", (int)type);
  SMT_OBJECT(smt_record, self, context, destroy_record);
  self->context = context, self->type = type;
  SMT_TRY(copy_name(context, kind, self->kind));
  return *result = smt_retain(self), SMT_OK;
}

void smt_record_release(smt_record *record) { smt_release(record); }
const char *smt_record_kind(const smt_record *record) { return record->kind; }

smt_matrix *smt_record_part_at(const smt_record *self, smt_int index, const char **name) {
  if (index < 0 || index >= self->count) return NULL;
  return *name = self->parts[index].name, self->parts[index].matrix;
}

smt_status smt_record_add(smt_record *self, const char *name, smt_matrix *part) {
  if (part->context != self->context)
    return SMT_FAIL(self->context, SMT_BAD_ARGUMENT, "the operands belong to different contexts");
  if (smt_holds_operator(part))
    return SMT_FAIL(self->context, SMT_BAD_ARGUMENT, "an operator has no defining numbers");
  if (self->count == self->capacity) {
    smt_record_part *parts = smt_allocate(self->context, 2 * self->count + 8, sizeof *parts);
    if (!parts) return SMT_NO_MEMORY;
    if (self->parts) memcpy(parts, self->parts, (size_t)self->count * sizeof *parts);
    smt_release(self->parts);
    self->parts = parts, self->capacity = 2 * self->count + 8;
  }
  SMT_TRY(copy_name(self->context, name, self->parts[self->count].name));
  SMT_TRY(smt_copy(part, &self->parts[self->count].matrix));
  return self->count++, SMT_OK;
}

smt_status smt_put_array(smt_record *self, const char *name, smt_array values) {
  SMT_MATRIX(part);
  SMT_TRY(smt_dense_unset(self->context, values.type, values.rows, values.cols, &part));
  smt_transfer(values, (smt_array){values.type, values.rows, values.cols, part->values.data});
  return smt_record_add(self, name, part);
}

smt_status smt_put_integers(smt_record *self, const char *name, smt_int count,
                            const smt_int *values) {
  SMT_ARRAY(row, self->context, SMT_DOUBLE, 1, count);
  for (smt_int k = 0; k < count; k++) smt_put(row, k, (double)values[k]);
  return smt_put_array(self, name, row);
}

smt_status smt_put_numbered(smt_record *self, smt_int number, smt_matrix *part) {
  char name[SMT_NAME_SIZE];
  snprintf(name, sizeof name, "matrix%d", (int)number + 1);
  return smt_record_add(self, name, part);
}

smt_matrix *smt_find_part(const smt_record *self, const char *name) {
  for (smt_int k = 0; k < self->count; k++)
    if (strcmp(self->parts[k].name, name) == 0) return self->parts[k].matrix;
  return NULL;
}

smt_matrix *smt_find_numbered(const smt_record *self, smt_int number) {
  char name[SMT_NAME_SIZE];
  snprintf(name, sizeof name, "matrix%d", (int)number + 1);
  return smt_find_part(self, name);
}

smt_status smt_fail_part(const smt_record *self, const char *name, const char *fault) {
  return SMT_FAIL(self->context, SMT_BAD_ARGUMENT, "the part \"%s\" of a %s matrix %s", name,
                  self->kind, fault);
}

smt_status smt_get_part(const smt_record *self, const char *name, smt_matrix **part) {
  if ((*part = smt_find_part(self, name))) return SMT_OK;
  return smt_fail_part(self, name, "is missing"), SMT_BAD_ARGUMENT;
}

smt_status smt_get_array(const smt_record *self, const char *name, smt_int count,
                         smt_array *values) {
  smt_matrix *part;
  SMT_TRY(smt_get_part(self, name, &part));
  *values = part->values;
  if (!smt_is_dense(part)) return smt_fail_part(self, name, "is not an array");
  if (smt_is_complex(part->type) && !smt_is_complex(self->type))
    return smt_fail_part(self, name, "is complex, and the matrix is not");
  return count < 0 || values->rows == count ? SMT_OK
                                            : smt_fail_part(self, name, "has the wrong size");
}

smt_status smt_get_integers(const smt_record *self, const char *name, smt_int count, smt_int least,
                            smt_int most, smt_int *values) {
  smt_array given;
  SMT_TRY(smt_get_array(self, name, count, &given));
  for (smt_int k = 0; k < count; k++) {
    double value = creal(smt_get(given, k));
    if (!(value >= (double)least && value <= (double)most) || smt_get(given, k) != floor(value))
      return smt_fail_part(self, name, "has a number out of range"), SMT_BAD_ARGUMENT;
    values[k] = (smt_int)value;
  }
  return SMT_OK;
}

smt_status smt_get_axes(const smt_record *self, const char *name, smt_axes *axes) {
  smt_array given;
  SMT_TRY(smt_get_array(self, name, -1, &given));
  *axes = (smt_axes){(int)smt_max(1, smt_min(given.rows, SMT_MOST_AXES))};
  SMT_TRY(smt_get_integers(self, name, axes->count, 0,
                           axes->count > 2 ? INT32_MAX / 16 : SMT_MAX_DIMENSION, axes->sizes));
  return smt_volume(*axes) <= SMT_MAX_DIMENSION
             ? SMT_OK
             : smt_fail_part(self, name, "has a number out of range");
}
