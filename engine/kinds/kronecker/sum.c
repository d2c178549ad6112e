/* A sum of Kronecker products in which each level holds at most two matrices, up to their scale:
 * a product plus a shift, a Kronecker sum, any two terms, and more.
 *
 * Each level has bases that make both triangular, or diagonal if they are Hermitian. In those the
 * whole is triangular, and back substitution goes level by level (Bartels and Stewart). One level,
 * if it is far longer than the others or holds more matrices, stays as it is. It has a combination
 * of them, with its own fast solver, for each index of the others. The memory is O(n) either way.
 */
#include "kinds/kronecker/algorithms.h"
#include "solve/determinant/determinant.h"
#include "solve/solve.h"

typedef struct reduced {
  smt_factor factor;
  smt_kronecker_sum *sum;
  smt_type type;  /* of the work */
  int long_level; /* -1 if there is none */
  smt_pencil pencils[SMT_MOST_LEVELS];
  smt_array triangles[SMT_MOST_TERMS_OF_SUM]
                     [SMT_MOST_LEVELS]; /* borrowed from those; no data for I */
  smt_axis_map to[SMT_MOST_LEVELS], from[SMT_MOST_LEVELS];
  bool diagonal, unitary;
  smt_int count;              /* of the indices of the reduced levels */
  smt_array values, inverses; /* the diagonal of the whole; or else: */
  smt_matrix **copies;
  double error; /* a bound on that of the determinant's logarithm, if diagonal and unitary */
} reduced;

static void destroy_reduced(void *object) {
  reduced *self = object;
  for (smt_pencil *p = self->pencils; p < self->pencils + SMT_MOST_LEVELS; p++) {
    smt_release(p->left.data), smt_release(p->right.data);
    smt_release(p->triangles[0].data), smt_release(p->triangles[1].data);
  }
  for (smt_int k = 0; self->copies && k < self->count; k++) smt_release(self->copies[k]);
  smt_release(self->copies), smt_release(self->sum);
  smt_release(self->values.data), smt_release(self->inverses.data);
}

static smt_complex diagonal_at(smt_array r, smt_int i) {
  return r.data ? smt_get(r, r.cols == 1 ? i : i + i * r.rows) : 1;
}

/* The slices of x before slice i, all of one length, gain scale R(:, i) times `slice`. */
static void add_above(smt_complex scale, smt_array r, smt_int i, smt_array slice, smt_array x) {
  if (r.cols <= 1) return;
  if (x.rows == 1) smt_axpy(smt_mul(scale, smt_get(slice, 0)), smt_slice(r, i * r.rows, i), x);
  for (smt_int j = 0; x.rows > 1 && j < i; j++)
    smt_axpy(smt_mul(scale, smt_get(r, j + i * r.rows)), slice, smt_column(x, j));
}

/* One piece of a solve. `images` has a column as long as the whole for each term. */
typedef struct piece {
  smt_int index, first, length;
  smt_complex scales[SMT_MOST_TERMS_OF_SUM];
} piece;

static smt_status solve_innermost(const reduced *self, const piece *at, smt_array x,
                                  smt_array images) {
  x = smt_slice(x, at->first, at->length);
  if (self->copies) {
    smt_array solved = smt_slice(images, at->first, at->length);
    SMT_TRY(smt_solve_part(self->copies[at->index], x, solved));
    smt_transfer(solved, x);
  } else {
    smt_put(x, 0, smt_mul(smt_get(x, 0), smt_get(self->inverses, at->index)));
  }
  for (int t = 0; !self->diagonal && t < self->sum->terms; t++) {
    smt_matrix *factor = self->copies ? self->sum->factors[t][self->long_level] : NULL;
    smt_array image = smt_slice(images, at->first + t * images.rows, at->length);
    if (factor)
      SMT_TRY(smt_apply(factor, false, x, image));
    else
      smt_transfer(x, image);
  }
  return SMT_OK;
}

/* Solves in place with the sum of scale times kron(the levels up to this one). Unless all are
 * diagonal, each term's image becomes its product times the solution. */
static smt_status substitute(const reduced *self, smt_context *context, int level, const piece *at,
                             smt_array x, smt_array images) {
  if (level < 0) return solve_innermost(self, at, x, images);
  if (level == self->long_level) return substitute(self, context, level - 1, at, x, images);
  smt_int size = self->sum->sizes[level], length = at->length / size;
  int terms = self->sum->terms, coupled = self->diagonal ? 0 : terms;
  for (smt_int i = size - 1; i >= 0; i--) {
    piece slice = {at->index * size + i, at->first + i * length, length, {0}};
    for (int t = 0; t < terms; t++)
      slice.scales[t] = smt_mul(at->scales[t], diagonal_at(self->triangles[t][level], i));
    SMT_TRY(substitute(self, context, level - 1, &slice, x, images));
    for (int t = 0; t < coupled; t++)
      add_above(-at->scales[t], self->triangles[t][level], i,
                smt_slice(images, slice.first + t * images.rows, length),
                smt_shaped(smt_slice(x, at->first, 0), length, size));
  }
  for (int t = 0; t < coupled; t++) {
    smt_array r = self->triangles[t][level],
              image = smt_shaped(smt_slice(images, at->first + t * images.rows, 0), length, size);
    for (smt_int i = 0; r.data && i < size; i++) {
      add_above(1, r, i, smt_column(image, i), image);
      smt_scale(diagonal_at(r, i), smt_column(image, i));
    }
  }
  return smt_report_same(context, "kronecker",
                         4 * (double)at->length * (double)(coupled * size + 1));
}

/* Brings the long level's index to the front, or takes it back. */
static void move_long_level(const reduced *self, bool back, smt_array x, smt_array y) {
  smt_int below = 1, length = self->sum->sizes[self->long_level];
  for (int k = 0; k < self->long_level; k++) below *= self->to[k].rows;
  for (smt_int first = 0; first < x.rows; first += below * length)
    smt_transpose_array(
        smt_shaped(smt_slice(x, first, 0), back ? length : below, back ? below : length),
        smt_slice(y, first, 0));
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const reduced *self = (const reduced *)factor;
  int levels = self->sum->levels;
  SMT_ARRAY(work, problem->context, self->type, b.rows, 2);
  SMT_ARRAY(images, problem->context, self->type, b.rows,
            !self->diagonal ? self->sum->terms : self->copies != NULL);
  smt_array y = smt_column(work, 0), spare = smt_column(work, 1);
  piece whole = {.length = b.rows};
  memcpy(whole.scales, self->sum->weights, sizeof whole.scales);
  bool converts = b.type != self->type;
  for (smt_int j = 0; j < b.cols; j++) {
    if (converts) smt_transfer(smt_column(b, j), spare);
    SMT_TRY(smt_apply_along_axes(problem->context, levels, self->to,
                                 converts ? spare : smt_column(b, j), y));
    if (self->copies) {
      move_long_level(self, false, y, spare);
      SMT_TRY(substitute(self, problem->context, levels - 1, &whole, spare, images));
      move_long_level(self, true, spare, y);
    } else if (self->diagonal) {
      smt_multiply_entries(self->inverses, y, y);
    } else {
      SMT_TRY(substitute(self, problem->context, levels - 1, &whole, y, images));
    }
    SMT_TRY(smt_apply_along_axes(problem->context, levels, self->from, y,
                                 converts ? spare : smt_column(x, j)));
    if (converts) smt_transfer(spare, smt_column(x, j));
  }
  return SMT_OK;
}

static smt_status reduce_level(reduced *self, int level, const smt_level_members *members) {
  smt_pencil *pencil = self->pencils + level;
  int first = members->each[0] ? 0 : 1;
  if (first == members->count) return SMT_OK;
  SMT_TRY(smt_reduce_pencil(members->each[first],
                            first == 0 && members->count > 1 ? members->each[1] : NULL, pencil));
  for (int t = 0; t < self->sum->terms; t++)
    self->sum->weights[t] = smt_mul(self->sum->weights[t], members->ratios[t]);
  self->diagonal = self->diagonal && pencil->diagonal,
  self->unitary = self->unitary && pencil->unitary;
  self->type = smt_mixed(self->type, pencil->right.type);
  return SMT_OK;
}

static smt_status convert(smt_context *context, smt_type type, smt_array *a) {
  if (!a->data || a->type == type) return SMT_OK;
  SMT_ARRAY(converted, context, type, a->rows, a->cols);
  smt_transfer(*a, converted);
  smt_replace(&a->data, converted.data);
  return a->type = type, SMT_OK;
}

/* Once the type of the work is known. */
static smt_status lay_out_level(smt_context *context, reduced *self, int level,
                                const smt_level_members *members) {
  smt_pencil *p = self->pencils + level;
  smt_array *arrays[] = {&p->left, &p->right, p->triangles, p->triangles + 1};
  for (int k = 0; k < SMT_COUNT(arrays); k++) SMT_TRY(convert(context, self->type, arrays[k]));
  smt_int size = self->sum->sizes[level];
  self->to[level] = (smt_axis_map){size, size, p->left, .adjoint = true};
  self->from[level] = (smt_axis_map){size, size, .dense = p->right};
  for (int t = 0; level != self->long_level && t < self->sum->terms; t++)
    if (self->sum->factors[t][level])
      self->triangles[t][level] = p->triangles[members->each[0] ? members->which[t] : 0];
  return SMT_OK;
}

/* The diagonal of one term over the reduced levels. Also, in `slack`, how far each entry moves when
 * each factor's diagonal moves by its norm. */
static void multiply_diagonals(const reduced *self, int term, smt_array products, double *slack) {
  smt_put(products, 0, self->sum->weights[term]), slack[0] = 0;
  for (smt_int k = 0, known = 1; k < self->sum->levels; k++) {
    if (k == self->long_level) continue;
    smt_array r = self->triangles[term][k];
    double norm = r.data ? smt_largest(r) : 0;
    for (smt_int i = self->sum->sizes[k] - 1; i >= 0; i--) {
      smt_complex value = diagonal_at(r, i);
      double size = smt_abs(value);
      for (smt_int j = 0; j < known; j++)
        slack[i * known + j] = slack[j] * size + norm * smt_abs(smt_get(products, j));
      smt_combine(value, smt_slice(products, 0, known), 0, smt_slice(products, i * known, known));
    }
    known *= self->sum->sizes[k];
  }
}

/* Values that are mostly rounding error are raised, which changes the matrix by less than a
 * rounding. */
static smt_status invert_values(reduced *self, const smt_problem *problem) {
  smt_int n = self->count;
  SMT_TRY(smt_array_new(problem->context, self->type, n, 1, &self->values));
  SMT_TRY(smt_array_new(problem->context, self->type, n, 1, &self->inverses));
  SMT_ARRAY(slacks, problem->context, SMT_DOUBLE, n, 2);
  smt_zero(self->values), smt_zero(smt_column(slacks, 0));
  for (int t = 0; t < self->sum->terms; t++) {
    multiply_diagonals(self, t, self->inverses, smt_column(slacks, 1).data);
    smt_axpy(1, self->inverses, self->values);
    smt_axpy(1, smt_column(slacks, 1), smt_column(slacks, 0));
  }
  double smallest = INFINITY, largest = 0;
  bool positive = true;
  for (smt_int i = 0; i < n; i++) {
    double size = smt_abs(smt_get(self->values, i));
    smallest = size < smallest ? size : smallest, largest = size > largest ? size : largest;
    positive = positive && creal(smt_get(self->values, i)) > 0;
    self->error += 4 * DBL_EPSILON * (1 + ((const double *)slacks.data)[i] / size);
  }
  double least = largest * DBL_EPSILON / 4;
  for (smt_int i = 0; i < n; i++) {
    smt_complex value = smt_get(self->values, i);
    smt_put(self->inverses, i,
            smt_abs(value) < least ? 1 / least
            : cimag(value) == 0    ? 1 / creal(value)
                                   : 1 / value);
  }
  if (self->diagonal) problem->system->definiteness = positive ? SMT_DEFINITE : SMT_INDEFINITE;
  if (self->diagonal && self->unitary)
    problem->system->norm = largest, self->factor.rcond = fmax(DBL_MIN, smallest / largest);
  return smallest > 0 || smt_is_stored(problem)
             ? SMT_OK
             : SMT_FAIL(problem->context, SMT_SINGULAR, "an eigenvalue is zero");
}

static smt_status make_copies(smt_context *context, reduced *self) {
  SMT_ARRAY(products, context, self->type, self->count, 1);
  SMT_SCRATCH(double, slack, context, self->count);
  self->copies = smt_allocate_object(context, (size_t)self->count * sizeof(void *), NULL);
  if (!self->copies) return SMT_NO_MEMORY;
  for (int t = 0; t < self->sum->terms; t++) {
    multiply_diagonals(self, t, products, slack);
    for (smt_int k = 0; k < self->count; k++)
      SMT_TRY(smt_add_factor(context, smt_get(products, k), self->sum->factors[t][self->long_level],
                             self->sum->sizes[self->long_level], self->copies + k));
  }
  return SMT_OK;
}

/* Bases that are not one unitary matrix have determinants of their own. */
static smt_status divide_by_bases(const reduced *self, const smt_problem *problem,
                                  smt_determinant_estimate *result) {
  for (int k = 0; k < self->sum->levels; k++) {
    const smt_pencil *p = self->pencils + k;
    for (int side = 0; side < 2 && p->left.data && !p->unitary; side++) {
      SMT_MATRIX(basis);
      smt_determinant_estimate own = {{1, 0}, 0, true};
      SMT_TRY(smt_dense_from(problem->context, self->type, side ? p->right : p->left, &basis));
      SMT_TRY(smt_include_determinant(basis, problem->a->rows / basis->rows, &own));
      smt_big_multiply(&result->value, 1 / (side ? own.value.mantissa : conj(own.value.mantissa)));
      result->value.exponent -= own.value.exponent;
    }
  }
  return SMT_OK;
}

static smt_status find_determinant(const smt_factor *factor, const smt_problem *problem,
                                   smt_determinant_estimate *result) {
  const reduced *self = (const reduced *)factor;
  *result = (smt_determinant_estimate){{1, 0}, 0, true};
  for (smt_int k = 0; k < self->count; k++) {
    if (self->copies)
      SMT_TRY(smt_include_determinant(self->copies[k], 1, result));
    else
      smt_big_multiply(&result->value, smt_get(self->values, k));
  }
  SMT_TRY(divide_by_bases(self, problem, result));
  bool bounded = self->diagonal && self->unitary && !self->copies && smt_is_composite(problem);
  if (bounded && self->error <= SMT_SUSPECT_LOG_ERROR) return result->error = self->error, SMT_OK;
  SMT_TRY(smt_probe_pivots(problem, factor, result));
  if (bounded) result->error = fmin(result->error, self->error);
  result->stable = result->error <= SMT_PROMISED_LOG_ERROR;
  return SMT_OK;
}

static smt_status require_definite(const smt_factor *factor, const smt_problem *problem) {
  const reduced *self = (const reduced *)factor;
  if (!self->diagonal || !self->copies) return SMT_NOT_APPLICABLE;
  for (smt_int k = 0; k < self->count; k++) SMT_TRY(smt_require_definite(self->copies[k]));
  return (void)problem, SMT_OK;
}

smt_status smt_kronecker_sum_factor(const smt_problem *problem, int count,
                                    const smt_lazy_term *terms, smt_factor **result) {
  smt_context *context = problem->context;
  SMT_OBJECT(reduced, self, context, destroy_reduced);
  self->factor = (smt_factor){.solve = solve,
                              .roughly_right = true,
                              .find_determinant = find_determinant,
                              .require_definite = require_definite};
  self->type = problem->a->type, self->diagonal = self->unitary = true;
  SMT_TRY(smt_plan_kronecker_sum(count, terms, &self->sum));
  self->long_level = self->sum->long_level;
  const smt_level_members *members = self->sum->members;
  for (int k = 0; k < self->sum->levels; k++)
    if (k != self->long_level) SMT_TRY(reduce_level(self, k, members + k));
  for (int k = 0; k < self->sum->levels; k++) SMT_TRY(lay_out_level(context, self, k, members + k));
  self->count = problem->a->rows / (self->long_level < 0 ? 1 : self->sum->sizes[self->long_level]);
  SMT_TRY(self->long_level < 0 ? invert_values(self, problem) : make_copies(context, self));
  return smt_give_factor(&self->factor, result);
}
