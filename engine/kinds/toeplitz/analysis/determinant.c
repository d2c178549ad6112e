/* The determinant of a Toeplitz matrix multiplies pivots, after balancing where that helps.
 *
 * Scaling diagonal k by s^k is a similarity, so it keeps the determinant. But it moves the symbol
 * to the circle of radius s. Where the symbol winds around zero the matrix is exponentially ill
 * conditioned, and elimination loses every digit; so s is chosen where it does not (Schmidt and
 * Spitzer; Reichel and Trefethen). The winding number grows with s, which bisection needs. */
#include "kinds/toeplitz/analysis/analysis.h"

enum { POINTS_PER_DIAGONAL = 16, FEWEST_POINTS = 256, BISECTIONS = 44 };
static const double widest_logarithm = 1500;
/* Below this order a second elimination costs less than the balancing. */
enum { BALANCED_FROM = 256 };

typedef struct symbol {
  smt_context *context;
  smt_array diagonals, logarithms, samples;
  smt_int lowest;
} symbol;

/* The mean of z a'(z) / a(z) over points of the circle. It passes smoothly from one whole number to
 * the next as the circle crosses a zero of the symbol. */
static smt_status winding_number(const symbol *a, double log_radius, double *winding) {
  smt_int count = a->samples.rows;
  const double *logarithms = a->logarithms.data;
  smt_complex *values = a->samples.data, *slopes = values + count;
  double largest = -INFINITY;
  for (smt_int k = 0; k < a->diagonals.rows; k++)
    largest = fmax(largest, logarithms[k] + (double)k * log_radius);
  smt_zero(a->samples);
  for (smt_int k = 0; k < a->diagonals.rows; k++) {
    /* The turn by a fraction of a point keeps the points off zeros at simple angles. */
    values[k] = smt_sign(smt_get(a->diagonals, k)) * smt_root_of_unity(k, 3 * count) *
                exp(logarithms[k] + (double)k * log_radius - largest);
    slopes[k] = (double)(k + a->lowest) * values[k];
  }
  SMT_TRY(smt_dft(a->context, (smt_grid){count, 1}, a->samples, a->samples));
  *winding = 0;
  for (smt_int j = 0; j < count; j++)
    *winding += creal(smt_mul(slopes[j], conj(values[j]))) / fmax(smt_abs2(values[j]), DBL_MIN) /
                (double)count;
  return SMT_OK;
}

static smt_status find_crossing(const symbol *a, double level, double *log_radius) {
  double low = -widest_logarithm, high = widest_logarithm, winding;
  for (int step = 0; step < BISECTIONS; step++) {
    *log_radius = (low + high) / 2;
    SMT_TRY(winding_number(a, *log_radius, &winding));
    *(winding < level ? &low : &high) = *log_radius;
  }
  return SMT_OK;
}

static smt_status choose_radius(const smt_problem *problem, double *log_radius) {
  smt_band band = problem->system->band;
  smt_int width = band.lower + band.upper + 1,
          points = smt_smooth_length(smt_max(FEWEST_POINTS, POINTS_PER_DIAGONAL * width));
  SMT_ARRAY(diagonals, problem->context, problem->a->type, width, 1);
  SMT_ARRAY(logarithms, problem->context, SMT_DOUBLE, width, 1);
  SMT_ARRAY(samples, problem->context, SMT_COMPLEX, points, 2);
  smt_diagonals stored = smt_diagonals_of(problem->a);
  smt_copy_band(&stored, band, diagonals);
  for (smt_int k = 0; k < width; k++) smt_put(logarithms, k, log(smt_abs(smt_get(diagonals, k))));
  symbol a = {problem->context, diagonals, logarithms, samples, -band.upper};
  double winding, inner, outer;
  SMT_TRY(winding_number(&a, 0, &winding));
  if (fabs(winding) * (double)problem->a->rows < 1e-3) return SMT_OK;
  SMT_TRY(find_crossing(&a, -0.25, &inner));
  SMT_TRY(find_crossing(&a, 0.25, &outer));
  *log_radius = (inner + outer) / 2;
  return SMT_OK;
}

/* A matrix with the same determinant that is closer to normal; NULL if none is. */
static smt_status balance(const smt_problem *problem, smt_matrix **result) {
  smt_matrix *t = problem->a;
  double log_radius = 0;
  SMT_TRY(choose_radius(problem, &log_radius));
  if (!(fabs(log_radius) * (double)t->rows > 1)) return SMT_OK;
  SMT_MATRIX(balanced);
  SMT_TRY(smt_matrix_like(t, t->type, &balanced));
  smt_diagonals stored = smt_diagonals_of(t);
  for (smt_int k = 0; k < t->values.rows; k++) {
    smt_complex value = smt_get(t->values, k);
    long double scale =
        value == 0 ? 0 : expl((long double)smt_diagonal_offset(&stored, k) * log_radius);
    smt_put(balanced->values, k, SMT_MAKE(creal(value) * scale, cimag(value) * scale));
  }
  return smt_is_finite(balanced->values) ? smt_give(balanced, result) : SMT_OK;
}

static smt_status by_pivots(const smt_problem *problem, smt_determinant_estimate *result) {
  return smt_multiply_pivots(problem, NULL, result);
}

/* Leaves `best` alone unless balancing helps. */
static smt_status try_balanced(const smt_problem *problem, smt_determinant_estimate *best) {
  SMT_MATRIX(balanced);
  SMT_TRY(balance(problem, &balanced));
  if (!balanced) return SMT_OK;
  smt_determinant_estimate found;
  smt_status status = smt_determinant_by(by_pivots, balanced, &found);
  if (status == SMT_OK && found.value.mantissa != 0 &&
      (best->value.mantissa == 0 || found.error < best->error))
    *best = found;
  return smt_passes_turn(status) ? SMT_OK : status;
}

/* A negative diagonal may belong to a negative definite matrix, and the definite routes are the
 * fastest. */
static smt_status of_hermitian(const smt_problem *problem, smt_determinant_estimate *result) {
  if (problem->system->factor || creal(smt_at(problem->a, 0, 0)) >= 0)
    return by_pivots(problem, result);
  SMT_MATRIX(negated);
  SMT_TRY(smt_map(SMT_NEGATE, problem->a, &negated));
  SMT_TRY(smt_determinant_by(by_pivots, negated, result));
  if (negated->rows % 2 != 0) result->value.mantissa = 0 - result->value.mantissa;
  return SMT_OK;
}

/* A large band is balanced at once, and any other matrix if its pivots leave a doubt. */
smt_status smt_toeplitz_determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_system *system = problem->system;
  if (system->hermitian) return of_hermitian(problem, result);
  bool at_once = problem->a->rows >= BALANCED_FROM &&
                 8 * (system->band.lower + system->band.upper) <= problem->a->rows;
  if (at_once) SMT_TRY(try_balanced(problem, result));
  if (result->value.mantissa != 0) return SMT_OK;
  SMT_TRY(by_pivots(problem, result));
  if (at_once || (result->value.mantissa != 0 && result->error <= SMT_SUSPECT_LOG_ERROR))
    return SMT_OK;
  SMT_TRY(smt_refuse_singular(problem));
  return try_balanced(problem, result);
}

/* A fast recursion decides, and leaves its factor. The stable one gets the last word. */
smt_status smt_require_definite_toeplitz(const smt_problem *problem) {
  enum { QUICK_SCHUR = 1 << 15 }; /* the order up to which that takes a second */
  SMT_LOCAL smt_factor *factor = NULL;
  smt_status status = smt_make_factor(&smt_short_memory_route, problem, &factor);
  if (status == SMT_NOT_APPLICABLE)
    status = smt_make_factor(&smt_superfast_route, problem, &factor);
  if (status == SMT_OK && !problem->system->factor) smt_replace(&problem->system->factor, factor);
  bool doubtful =
      status == SMT_INACCURATE || (status == SMT_NOT_DEFINITE && problem->a->rows <= QUICK_SCHUR);
  return doubtful ? smt_schur_determinant(problem, &(smt_determinant_estimate){0}) : status;
}
