/* Recognizes a kernel that is a product of one along the first axis and one along the others, apart
 * from a shift at its centre; and then tries to split the second. The check of
 * a solve is against the matrix itself, so the two need agree only to rounding. */
#include "kinds/kronecker/algorithms.h"
#include "kinds/levels/levels.h"

/* Roundings of the kernel's entries, on average. */
enum { ALLOWED_ROUNDINGS = 16 };

typedef struct form {
  smt_matrix *matrix; /* NULL if it is no Kronecker product */
} form;
SMT_DESTRUCTOR(destroy_form, form, self->matrix);

/* The largest entry whose row and column miss the centre; or else the largest but the centre. */
static smt_int choose_pivot(smt_array kernel) {
  smt_int centre = smt_length(kernel) / 2, best = centre;
  double largest = 0;
  for (int on_cross = 0; on_cross < 2 && largest == 0; on_cross++) {
    for (smt_int k = 0; k < smt_length(kernel); k++) {
      double size = smt_abs2(smt_get(kernel, k));
      if (size > largest && k != centre &&
          (on_cross || (k % kernel.rows != kernel.rows / 2 && k / kernel.rows != kernel.cols / 2)))
        best = k, largest = size;
    }
  }
  return best;
}

static void write_factors(smt_array kernel, smt_array down, smt_array across) {
  smt_int pivot = choose_pivot(kernel), row = pivot % kernel.rows, col = pivot / kernel.rows;
  smt_transfer(smt_column(kernel, col), down);
  for (smt_int j = 0; j < kernel.cols; j++)
    smt_put(across, j, smt_get(kernel, row + j * kernel.rows) / smt_get(kernel, pivot));
  smt_complex phase =
      smt_sign(smt_get(down, down.rows / 2)); /* a Hermitian factor has a real centre */
  if (phase != 0) smt_scale(conj(phase), down), smt_scale(phase, across);
}

static void symmetrize(smt_matrix *t, double rounding) {
  double asymmetry = 0;
  for (smt_int k = 0; k < t->values.rows; k++)
    asymmetry += smt_abs(smt_get(t->values, k) - conj(smt_get(t->values, t->values.rows - 1 - k)));
  if (asymmetry <= rounding * smt_norm1(t->values)) smt_make_hermitian(t);
}

/* Leaves `*result` NULL if it does not separate. */
static smt_status separate(const smt_problem *problem, smt_matrix *a, smt_matrix **result) {
  smt_axes later = smt_later_axes(smt_axes_of(a->grid));
  smt_array kernel =
      smt_shaped(a->values, 2 * a->grid.rows - 1, a->slot_count / (2 * a->grid.rows - 1));
  double rounding = ALLOWED_ROUNDINGS * (problem->system->single ? FLT_EPSILON : DBL_EPSILON),
         misfit = 0;
  SMT_MATRIX(inner);
  SMT_MATRIX(outer);
  SMT_MATRIX(product);
  SMT_ARRAY(rest, a->context, a->type, kernel.rows, 1);
  SMT_TRY(smt_matrix_new(
      a->context, smt_one_level(&smt_toeplitz_kind, a->type, a->grid.rows, a->grid.rows), &inner));
  SMT_TRY(smt_matrix_new(
      a->context,
      later.count > 1 ? smt_levels_shape(&smt_toeplitzn_kind, a->type, later)
                      : smt_one_level(&smt_toeplitz_kind, a->type, a->grid.cols, a->grid.cols),
      &outer));
  write_factors(kernel, inner->values, outer->values);
  symmetrize(inner, rounding), symmetrize(outer, rounding);
  smt_complex shift = 0;
  for (smt_int j = 0; j < kernel.cols; j++) {
    smt_transfer(smt_column(kernel, j), rest);
    smt_axpy(-smt_get(outer->values, j), inner->values, rest);
    if (j == kernel.cols / 2) shift = smt_get(rest, rest.rows / 2), smt_put(rest, rest.rows / 2, 0);
    misfit += smt_norm1(rest);
  }
  if (!(misfit <= rounding * smt_norm1(kernel))) return SMT_OK;
  if (problem->system->hermitian) shift = creal(shift);
  if (smt_abs(shift) <= rounding / 4 * smt_abs(smt_at(a, 0, 0))) shift = 0;
  SMT_MATRIX(split);
  if (later.count > 1) SMT_TRY(separate(problem, outer, &split));
  SMT_TRY(smt_kronecker(split ? split : outer, inner, &product));
  return product->kind->shift(product, shift, product->type, result);
}

smt_status smt_find_kronecker_form(const smt_problem *problem, smt_matrix **result) {
  if (smt_parts_of(problem->a)) return *result = problem->a, SMT_OK;
  if (!problem->system->form) {
    SMT_OBJECT(form, found, problem->context, destroy_form);
    SMT_TRY(separate(problem, problem->a, &found->matrix));
    smt_keep(&problem->system->form, found);
  }
  *result = ((const form *)problem->system->form)->matrix;
  return *result ? SMT_OK
                 : SMT_FAIL(problem->context, SMT_NOT_APPLICABLE, "the kernel does not separate");
}

bool smt_has_square_levels(const smt_matrix *kronecker) {
  smt_levels levels = smt_levels_of(kronecker);
  for (int k = 0; k < levels.count; k++)
    if (levels.each[k]->rows != levels.each[k]->cols) return false;
  return true;
}

smt_int smt_largest_level(const smt_matrix *kronecker) {
  smt_int largest = 0;
  smt_axes axes = smt_axes_of(kronecker->grid);
  for (int k = 0; k < axes.count; k++) largest = smt_max(largest, axes.sizes[k]);
  if (!smt_parts_of(kronecker)) return largest;
  smt_levels levels = smt_levels_of(kronecker);
  largest = 0;
  for (int k = 0; k < levels.count; k++)
    largest = smt_max(largest, smt_max(levels.each[k]->rows, levels.each[k]->cols));
  return largest;
}

smt_status smt_turn_positive(smt_matrix *a, smt_complex *phase, smt_matrix **result) {
  smt_scalar corner;
  SMT_TRY(smt_entry(a, 0, 0, &corner));
  *phase = corner.im == 0 ? (corner.re < 0 ? -1 : 1) : smt_sign(smt_from_scalar(corner));
  return smt_times_scalar(a, conj(*phase), result);
}
