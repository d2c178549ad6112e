/* Arnoldi's process, for a basis of products or of shifted solves. */
#include "analysis/funm/funm.h"
#include "analysis/matrix_function.h"
#include "analysis/partial/basis.h"

enum { FEWEST_VECTORS = 12 };

SMT_DESTRUCTOR(destroy_projection, smt_projection, self->basis.data, self->h.data);

smt_status smt_projection_new(const smt_funm *job, smt_int most, smt_projection **result) {
  double vector = (double)job->a->rows * (double)smt_element_size(job->type);
  while (most > FEWEST_VECTORS && !smt_memory_allows(job->context, 2 * vector * (double)most))
    most--;
  SMT_OBJECT(smt_projection, self, job->context, destroy_projection);
  SMT_TRY(smt_array_new(job->context, job->type, job->a->rows, most + 1, &self->basis));
  SMT_TRY(smt_array_new(job->context, job->type, most + 1, most + 1, &self->h));
  smt_zero(self->h);
  return *result = smt_retain(self), SMT_OK;
}

smt_status smt_project_next(const smt_funm *job, smt_projection *self) {
  smt_int j = self->size++;
  smt_array image = smt_column(self->basis, j + 1);
  SMT_TRY(smt_apply(job->a, false, smt_column(self->basis, j), image));
  for (smt_int i = 0; i <= j; i++)
    smt_put(self->h, i + j * self->h.rows, smt_dot(smt_column(self->basis, i), image));
  if (!smt_is_finite(smt_column(self->h, j)))
    return SMT_FAIL(job->context, SMT_NOT_FINITE,
                    "a product is not finite: it holds NaN or infinity");
  return smt_report_same(job->context, "funm", 4 * smt_transform_work(2 * image.rows));
}

smt_status smt_orthonormalize_next(const smt_funm *job, const smt_projection *self,
                                   double *length) {
  smt_array w = smt_column(self->basis, self->size);
  int exponent = smt_unsafe_exponent(w);
  smt_remainder rest;
  smt_scale_exponent(-exponent, w);
  SMT_TRY(smt_orthonormalize(job->context, smt_columns(self->basis, 0, self->size), w, &rest));
  *length = self->size < w.rows && rest.length > DBL_EPSILON * rest.removed
                ? ldexp(rest.length, exponent)
                : 0;
  return SMT_OK;
}

void smt_copy_projection(const smt_projection *self, smt_array out) {
  for (smt_int j = 0; j < out.cols; j++)
    smt_transfer(smt_slice(self->h, j * self->h.rows, out.rows), smt_column(out, j));
}

void smt_combine_basis(const smt_projection *self, smt_array weights, smt_array x) {
  smt_zero(x);
  for (smt_int j = 0; j < self->size; j++)
    smt_axpy(smt_get(weights, j), smt_column(self->basis, j), x);
}

smt_status smt_small_exponential(smt_context *context, smt_array h, double shift, double scale,
                                 smt_array x) {
  SMT_MATRIX(a);
  SMT_MATRIX(exponential);
  SMT_QUIET(context);
  SMT_TRY(smt_dense_from(context, h.type, h, &a));
  for (smt_int k = 0; k < h.rows; k++) smt_add_at(a->values, k + k * h.rows, -shift);
  smt_scale(scale, a->values);
  smt_status status = smt_exponential(a, &exponential);
  if (status == SMT_NOT_FINITE || status == SMT_INACCURATE) return smt_fill(x, INFINITY), SMT_OK;
  SMT_TRY(status);
  return smt_transfer(smt_column(smt_entries(exponential), 0), x), SMT_OK;
}
