/* A Kronecker product plus a multiple of the identity.
 *
 * Each factor is Q R Q^H, with R diagonal if the factor is Hermitian and else triangular. In those
 * bases the whole is triangular, and back substitution goes level by level (Bartels and Stewart). A
 * factor far longer than all others stays as it is: it has a shifted copy, with its own fast
 * solver, for each product of the others' eigenvalues. The memory is O(n) either way. */
#include "core/lapack.h"

#include "kinds/kronecker/algorithms.h"
#include "solve/determinant/determinant.h"
#include "solve/solve.h"

/* A factor stays as it is from this order, if it is so many times as long as all the others. */
enum { LONG_FROM = 512, LONG_ASPECT = 16 };

typedef struct shifted {
  smt_factor factor;
  smt_type type; /* of the work */
  smt_complex shift;
  int count, long_level; /* -1 if there is none */
  smt_axis_map to[SMT_MOST_LEVELS], from[SMT_MOST_LEVELS];
  smt_array triangles[SMT_MOST_LEVELS]; /* R, or its diagonal as a column */
  bool normal;                          /* all are diagonal */
  smt_array products;                   /* of their diagonals */
  smt_array inverses;                   /* of those plus the shift; or else: */
  smt_matrix *long_factor, **copies;
  double error; /* a bound on that of the determinant's logarithm, where all are diagonal */
} shifted;

static void destroy_shifted(void *object) {
  shifted *self = object;
  for (int k = 0; k < self->count; k++) {

    smt_release(self->from[k].dense.data);
    smt_release(self->triangles[k].data);
  }
  for (smt_int k = 0; self->copies && k < self->products.rows; k++) smt_release(self->copies[k]);
  smt_release(self->copies);
  smt_release(self->long_factor);
  smt_release(self->products.data);
  smt_release(self->inverses.data);
}

static smt_complex diagonal_at(smt_array r, smt_int i) {
  return smt_get(r, r.cols == 1 ? i : i + i * r.rows);
}

/* The slices of x, of one length, become R times them: going up, each needs only later ones. */
static void multiply_slices(smt_array r, smt_array x) {
  for (smt_int i = 0; i < r.rows; i++) {
    smt_complex entry = smt_get(x, i);
    if (x.rows == 1 && r.cols > 1) smt_axpy(entry, smt_slice(r, i * r.rows, i), x);
    for (smt_int j = 0; x.rows > 1 && r.cols > 1 && j < i; j++)
      smt_axpy(smt_get(r, j + i * r.rows), smt_column(x, i), smt_column(x, j));
    smt_scale(diagonal_at(r, i), smt_column(x, i));
  }
}

/* Solves with scale kron(the levels up to this one) + shift I, in place. Unless all are diagonal,
 * `image` becomes that product times the solution. `index` counts through the levels above. */
static smt_status substitute(const shifted *self, smt_context *context, int level,
                             smt_complex scale, smt_int index, smt_array x, smt_array image) {
  if (level < 0 && self->copies) {
    SMT_TRY(smt_solve_quietly(self->copies[index], (smt_request){0}, x, image,
                              &(smt_solve_info_ex){0}));
    smt_transfer(image, x);
    return self->normal ? SMT_OK : smt_apply(self->long_factor, false, x, image);
  }
  if (level < 0) {
    smt_put(x, 0, smt_mul(smt_get(x, 0), smt_get(self->inverses, index)));
    smt_put(image, 0, smt_get(x, 0));
    return SMT_OK;
  }
  if (level == self->long_level)
    return substitute(self, context, level - 1, scale, index, x, image);
  smt_array r = self->triangles[level];
  x = smt_shaped(x, x.rows / r.rows, r.rows), image = smt_shaped(image, x.rows, x.cols);
  for (smt_int i = r.rows - 1; i >= 0; i--) {
    SMT_TRY(substitute(self, context, level - 1, smt_mul(scale, diagonal_at(r, i)),
                       index * r.rows + i, smt_column(x, i), smt_column(image, i)));
    if (x.rows == 1 && r.cols > 1)
      smt_axpy(-smt_mul(scale, smt_get(image, i)), smt_slice(r, i * r.rows, i), x);
    for (smt_int j = 0; x.rows > 1 && r.cols > 1 && j < i; j++)
      smt_axpy(-smt_mul(scale, smt_get(r, j + i * r.rows)), smt_column(image, i), smt_column(x, j));
  }
  if (!self->normal) multiply_slices(r, image);
  return smt_report_same(context, "kronecker", 4 * (double)smt_length(x) * (double)r.cols);
}

/* Brings the long level's index to the front, or takes it back. */
static void move_long_level(const shifted *self, bool back, smt_array x, smt_array y) {
  smt_int below = 1, length = self->long_factor->rows;
  for (int k = 0; k < self->long_level; k++) below *= self->to[k].rows;
  for (smt_int first = 0; first < x.rows; first += below * length)
    smt_transpose_array(
        smt_shaped(smt_slice(x, first, 0), back ? length : below, back ? below : length),
        smt_slice(y, first, 0));
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const shifted *self = (const shifted *)factor;
  SMT_ARRAY(work, problem->context, self->type, b.rows, 2);
  smt_array y = smt_column(work, 0), spare = smt_column(work, 1);
  bool converts = b.type != self->type;
  for (smt_int j = 0; j < b.cols; j++) {
    if (converts) smt_transfer(smt_column(b, j), spare);
    SMT_TRY(smt_apply_along_axes(problem->context, self->count, self->to,
                                 converts ? spare : smt_column(b, j), y));
    if (self->copies) {
      move_long_level(self, false, y, spare);
      SMT_TRY(substitute(self, problem->context, self->count - 1, 1, 0, spare, y));
      move_long_level(self, true, spare, y);
    } else if (self->normal) {
      smt_multiply_entries(self->inverses, y, y);
    } else {
      SMT_TRY(substitute(self, problem->context, self->count - 1, 1, 0, y, spare));
    }
    SMT_TRY(smt_apply_along_axes(problem->context, self->count, self->from, y,
                                 converts ? spare : smt_column(x, j)));
    if (converts) smt_transfer(spare, smt_column(x, j));
  }
  return SMT_OK;
}

static smt_status decompose_level(shifted *self, int k, smt_matrix *level, bool hermitian) {
  smt_context *context = level->context;
  smt_int n = level->rows;
  SMT_TRY(smt_require_lapack_size(context, n, n));
  if (hermitian) {
    SMT_MATRIX(values);
    SMT_MATRIX(vectors);
    SMT_TRY(smt_eigen(level, &values, &vectors));
    SMT_TRY(smt_full_array(values, self->type, self->triangles + k));
    SMT_TRY(smt_full_array(vectors, self->type, &self->from[k].dense));
  } else {
    SMT_TRY(smt_full_array(level, self->type, self->triangles + k));
    SMT_TRY(smt_array_new(context, self->type, n, n, &self->from[k].dense));
    SMT_TRY(smt_announce_dense(context, "schur form", 100 * pow((double)n, 3)));
    SMT_TRY(smt_schur_form(context, self->triangles[k], self->from[k].dense));
  }
  self->to[k].dense = self->from[k].dense, self->to[k].adjoint = true;
  return SMT_OK;
}

/* Also, in `slack`, how far each product moves when each eigenvalue moves by its factor's norm. */
static void multiply_diagonals(const shifted *self, double *slack) {
  smt_put(self->products, 0, 1), slack[0] = 0;
  for (smt_int k = 0, known = 1; k < self->count; k++) {
    if (k == self->long_level) continue;
    smt_array r = self->triangles[k];
    double norm = smt_largest(r);
    for (smt_int i = r.rows - 1; i >= 0; i--) {
      smt_complex value = diagonal_at(r, i);
      double size = smt_abs(value);
      for (smt_int j = 0; j < known; j++)
        slack[i * known + j] = slack[j] * size + norm * smt_abs(smt_get(self->products, j));
      smt_combine(value, smt_slice(self->products, 0, known), 0,
                  smt_slice(self->products, i * known, known));
    }
    known *= r.rows;
  }
}

/* Values that are mostly rounding error are raised, which changes the matrix by less than a
 * rounding. */
static smt_status invert_values(shifted *self, const smt_problem *problem, const double *slack) {
  smt_int n = self->products.rows;
  SMT_TRY(smt_array_new(problem->context, self->type, n, 1, &self->inverses));
  double smallest = INFINITY, largest = 0;
  for (smt_int i = 0; i < n; i++) {
    double size = smt_abs(smt_get(self->products, i) + self->shift);
    smallest = size < smallest ? size : smallest, largest = size > largest ? size : largest;
    self->error += 4 * DBL_EPSILON * (1 + slack[i] / size);
  }
  double least = largest * DBL_EPSILON / 4;
  for (smt_int i = 0; i < n; i++) {
    smt_complex value = smt_get(self->products, i) + self->shift;
    smt_put(self->inverses, i,
            smt_abs(value) < least ? 1 / least
            : cimag(value) == 0    ? 1 / creal(value)
                                   : 1 / value);
  }
  if (self->normal)
    problem->system->norm = largest, self->factor.rcond = fmax(DBL_MIN, smallest / largest);
  return smallest > 0 || problem->a->kind == &smt_toeplitz2_kind
             ? SMT_OK
             : SMT_FAIL(problem->context, SMT_SINGULAR, "an eigenvalue is zero");
}

static smt_status make_copies(shifted *self) {
  smt_int count = self->products.rows;
  self->copies =
      smt_allocate_object(self->long_factor->context, (size_t)count * sizeof(void *), NULL);
  if (!self->copies) return SMT_NO_MEMORY;
  for (smt_int k = 0; k < count; k++)
    SMT_TRY(smt_add_identity(smt_get(self->products, k), self->long_factor, self->shift,
                             self->copies + k));
  return SMT_OK;
}

static bool is_long(const smt_matrix *level, smt_int order) {
  bool keeps_structure = level->kind->composes || (level->kind->persymmetric && level->kind->slot);
  return keeps_structure && level->rows >= LONG_FROM &&
         level->rows >= LONG_ASPECT * (order / level->rows);
}

smt_status smt_shifted_kronecker_factor(const smt_problem *problem, smt_matrix *kronecker,
                                        smt_factor **result) {
  smt_levels levels = smt_levels_of(kronecker);
  SMT_OBJECT(shifted, self, problem->context, destroy_shifted);
  self->factor.solve = solve, self->factor.roughly_right = true,
  self->shift = smt_parts_of(kronecker)->shift;
  self->count = levels.count, self->long_level = -1, self->normal = true;
  bool hermitian[SMT_MOST_LEVELS];
  for (int k = 0; k < levels.count; k++) {
    self->to[k] = self->from[k] =
        (smt_axis_map){.rows = levels.each[k]->rows, .cols = levels.each[k]->rows};
    if (is_long(levels.each[k], kronecker->rows))
      self->long_level = k, self->long_factor = smt_retain(levels.each[k]);
    SMT_TRY(smt_is_hermitian(levels.each[k], hermitian + k));
    self->normal = self->normal && (hermitian[k] || k == self->long_level);
  }
  self->type = self->normal ? kronecker->type : SMT_COMPLEX;
  for (int k = 0; k < levels.count; k++)
    if (k != self->long_level) SMT_TRY(decompose_level(self, k, levels.each[k], hermitian[k]));
  SMT_TRY(smt_array_new(problem->context, self->type,
                        kronecker->rows / (self->long_factor ? self->long_factor->rows : 1), 1,
                        &self->products));
  SMT_SCRATCH(double, slack, problem->context, self->products.rows);
  multiply_diagonals(self, slack);
  SMT_TRY(self->long_factor ? make_copies(self) : invert_values(self, problem, slack));
  return smt_give_factor(&self->factor, result);
}

smt_status smt_shifted_kronecker_determinant(const smt_problem *problem, const smt_factor *factor,
                                             smt_determinant_estimate *result) {
  const shifted *self = (const shifted *)factor;
  *result = (smt_determinant_estimate){{1, 0}, 0, true};
  for (smt_int k = 0; k < self->products.rows; k++) {
    if (self->copies)
      SMT_TRY(smt_include_determinant(self->copies[k], 1, result));
    else
      smt_big_multiply(&result->value, smt_get(self->products, k) + self->shift);
  }
  bool bounded = self->normal && !self->copies && smt_is_composite(problem);
  if (bounded && self->error <= SMT_SUSPECT_LOG_ERROR) return result->error = self->error, SMT_OK;
  SMT_ARRAY(work, problem->context, problem->a->type, problem->a->rows, 4);
  double probed;
  smt_fill_probe(smt_columns(work, 0, 2));
  SMT_TRY(solve(factor, problem, smt_columns(work, 0, 2), smt_columns(work, 2, 2)));
  SMT_TRY(smt_probed_error(problem, smt_columns(work, 0, 2), smt_columns(work, 2, 2), INFINITY,
                           &probed));
  result->error += bounded ? fmin(probed, self->error) : probed;
  result->stable = result->error <= SMT_PROMISED_LOG_ERROR;
  return SMT_OK;
}
