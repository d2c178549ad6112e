/* Rounds of Lanczos's process, each from a new random start and orthogonal to the pairs found.
 *
 * A round sees one copy of each eigenvalue, so the search ends only when a further one finds
 * nothing better or a short probe rules that out. A pair counts once its true residual is checked.
 * A round that gains nothing has met a cluster, and the next has a pole just beyond that. */
#include "analysis/partial/search.h"
#include "solve/solve.h"

#include "core/sort.h"
#include "solve/square/square.h"

/* Rounds that converge and then fail the check, and tries at placing a pole. */
enum { MOST_FAILED_CHECKS = 3, MOST_POLES = 12, PROBE_CYCLES = 20 };
/* A pole keeps this share of the norm between itself and an eigenvalue. */
static const double least_distance = 1e-13;

/* y = K x or K^H x; for eigenvalues, A x. */
static smt_status multiply(const smt_search *s, bool adjoint, smt_array x, smt_array y) {
  SMT_TRY(smt_apply(s->a, adjoint != (s->a->rows < s->a->cols), x, y));
  smt_scale_exponent(-s->exponent, y);
  return smt_report_same(s->context, "lanczos", 2 * smt_transform_work(x.rows + y.rows));
}

smt_status smt_search_apply(const smt_search *s, smt_array x, smt_array y) {
  if (s->shift) return smt_apply_shift(s, x, y);
  SMT_TRY(multiply(s, false, x, s->ranking.singular ? s->image : y));
  if (s->ranking.singular) SMT_TRY(multiply(s, true, s->image, y));
  if (smt_search_sign(s) < 0) smt_scale(-1, y);
  return SMT_OK;
}

smt_status smt_random_direction(smt_search *s, smt_array basis, smt_array v) {
  smt_array parts = smt_parts(v);
  for (smt_int i = 0; i < parts.rows; i++)
    ((double *)parts.data)[i] = 2 * smt_uniform(&s->generator) - 1;
  return smt_orthonormalize(s->context, basis, v, &(smt_remainder){0, 0});
}

/* Of an eigenvalue of M, whose sign has been turned already. */
static double sort_key(const smt_search *s, double value) {
  return smt_is_interior(s) ? smt_sort_key(s->ranking, value) : value;
}

static smt_int worst_found(const smt_search *s) {
  smt_int worst = 0;
  for (smt_int j = 1; j < s->found; j++)
    if (sort_key(s, s->values[j]) < sort_key(s, s->values[worst])) worst = j;
  return worst;
}

/* These two set the value of the vector that follows the found ones, and its residual. */
static smt_status measure_pair(smt_search *s, double *residual) {
  smt_array v = smt_column(s->basis, s->found);
  SMT_TRY(multiply(s, false, v, s->image));
  double value = creal(smt_dot(v, s->image));
  smt_axpy(-value, v, s->image);
  s->values[s->found] = smt_search_sign(s) * value, *residual = smt_norm2(s->image);
  return SMT_OK;
}

/* Beside a large singular value, K v is mostly rounding error along that one's left vector. */
static smt_status measure_triplet(smt_search *s, double *residual) {
  smt_array v = smt_column(s->basis, s->found), u = smt_column(s->left, s->found);
  smt_array earlier = smt_columns(s->left, 0, s->found), back = smt_slice(s->image, 0, v.rows);
  smt_remainder rest;
  SMT_TRY(multiply(s, false, v, u));
  SMT_TRY(smt_orthonormalize(s->context, earlier, u, &rest));
  if (rest.length == 0) SMT_TRY(smt_random_direction(s, earlier, u));
  SMT_TRY(multiply(s, true, u, back));
  smt_axpy(-rest.length, v, back);
  s->values[s->found] = rest.length * rest.length, *residual = fmax(rest.removed, smt_norm2(back));
  return SMT_OK;
}

/* With a small singular value K v is mostly rounding error, and then the left vector comes from a
 * solve.
 */
static smt_status measure_least_triplet(smt_search *s, double *residual) {
  smt_array v = smt_column(s->basis, s->found), u = smt_column(s->left, s->found),
            back = smt_slice(s->image, 0, v.rows);
  SMT_TRY(measure_triplet(s, residual));
  s->values[s->found] *= -1;
  if (*residual <= s->tolerance * s->norm / 8) return SMT_OK;
  smt_status status = smt_solve_side(s, true, v, u);
  if (status != SMT_OK) return smt_passes_turn(status) ? (*residual = INFINITY, SMT_OK) : status;
  SMT_TRY(
      smt_orthonormalize(s->context, smt_columns(s->left, 0, s->found), u, &(smt_remainder){0, 0}));
  SMT_TRY(multiply(s, false, v, s->image));
  double value = smt_abs(smt_dot(u, s->image));
  smt_axpy(-value, u, s->image);
  *residual = smt_norm2(s->image);
  SMT_TRY(multiply(s, true, u, back));
  smt_axpy(-value, v, back);
  s->values[s->found] = -value * value, *residual = fmax(*residual, smt_norm2(back));
  return SMT_OK;
}

/* The errors of a solve are harmless in its result, but not in a sum of such results. */
static smt_status purify(smt_search *s) {
  smt_array v = smt_column(s->basis, s->found), solved = smt_slice(s->image, 0, v.rows);
  SMT_TRY(smt_apply_shift(s, v, solved));
  smt_transfer(solved, v);
  return smt_orthonormalize(s->context, smt_columns(s->basis, 0, s->found), v,
                            &(smt_remainder){0, 0});
}

static bool is_better(const smt_search *s, double value, double than) {
  return sort_key(s, value) > sort_key(s, than) + smt_allowed_residual(s, value) / 2;
}

typedef struct harvest {
  smt_int passed, gained;
  double residual; /* of the last that was checked */
} harvest;

/* Keeps a round's converged vectors, up to the first that fails. With all places taken there is one
 * vector, which may replace the worst. */
static smt_status check_and_keep(smt_search *s, smt_int count, harvest *result) {
  for (*result = (harvest){0, 0, 0}; result->passed < count; result->passed++) {
    if (s->shift) SMT_TRY(purify(s));
    SMT_TRY((smt_seeks_least_singular(s) ? measure_least_triplet
             : s->ranking.singular       ? measure_triplet
                                         : measure_pair)(s, &result->residual));
    if (!(result->residual <= s->tolerance * s->norm)) break;
    smt_int next = s->found, place = next < s->wanted ? s->found++ : worst_found(s);
    if (place != next && !is_better(s, s->values[next], s->values[place])) continue;
    result->gained++;
    if (place == next) continue;
    s->values[place] = s->values[next];
    smt_transfer(smt_column(s->basis, next), smt_column(s->basis, place));
    if (s->ranking.singular) smt_transfer(smt_column(s->left, next), smt_column(s->left, place));
  }
  return SMT_OK;
}

/* Only a copy of a value that is better than the worst would change the answer. Those beyond the
 * pole had a round of their own before it was placed. */
static smt_status has_all_copies(smt_search *s, bool *complete) {
  double worst = s->values[worst_found(s)], next = NAN;
  for (smt_int j = 0; j < s->found; j++)
    if (is_better(s, s->values[j], worst) && !(sort_key(s, s->values[j]) >= sort_key(s, next)))
      next = s->values[j];
  *complete = isnan(next) || (s->shift && !smt_is_interior(s) && next > s->pole);
  if (*complete) return SMT_OK;
  double margin = smt_allowed_residual(s, next) / 4;
  if (smt_seeks_least_singular(s) && !s->shift)
    margin = fmax(margin, 64 * DBL_EPSILON * s->norm * s->norm); /* the rounding of K^H K */
  return smt_rule_out(s, s->shift ? 1 / (fabs(s->pole - next) + margin) : next - margin,
                      PROBE_CYCLES * smt_cycle_length(s->wanted), complete);
}

static smt_status fail_to_converge(const smt_search *s, const char *cause) {
  return SMT_FAIL(s->context, SMT_INACCURATE,
                  "no convergence, with " SMT_INT " of the " SMT_INT " values found: %.250s",
                  s->found, s->wanted, cause);
}

/* Tries poles ever further beyond `from`, up to a bound on the spectrum. */
static smt_status place_pole(smt_search *s, double from, double distance) {
  double bound = INFINITY,
         least = least_distance * (s->ranking.singular ? s->norm * s->norm : s->norm);
  if (!smt_is_interior(s) && !smt_seeks_least_singular(s) &&
      smt_algorithms_of(s->a)->spectrum_bound)
    SMT_TRY(SMT_OWN(s->a, spectrum_bound, s, &bound));
  distance = fmax(distance, least);
  for (int tries = 0; tries < MOST_POLES; tries++, distance *= 8) {
    bool outside = from + distance >= bound;
    smt_status status = smt_move_pole(s, outside ? fmax(from, bound) + least : from + distance,
                                      !outside && s->found == 0 && !smt_is_interior(s));
    if (!smt_passes_turn(status)) return status;
  }
  return fail_to_converge(s, s->context->message);
}

/* The edge of the cluster lies within a residual or so of the leading Ritz value. */
static smt_status approach(smt_search *s, const smt_round *round, double *edge) {
  if (round->overshot) return place_pole(s, *edge, 8 * (s->pole - *edge));
  double beyond = round->top + 2 * round->top_residual;
  *edge = s->shift ? s->pole - 1 / round->top : round->top;
  return place_pole(s, *edge, (s->shift ? s->pole - 1 / beyond : beyond) - *edge);
}

static smt_status run_rounds(smt_search *s) {
  smt_int patience = smt_is_interior(s) || !s->shifter ? 0 : s->shifter->patience;
  double edge = 0;
  for (int failed_checks = 0; s->cycles_left > 0;) {
    smt_round round;
    harvest kept;
    smt_int cycles = patience > 0 ? smt_min(s->cycles_left, patience) : s->cycles_left;
    SMT_TRY(smt_lanczos_round(s, smt_max(1, s->wanted - s->found), cycles, &round));
    SMT_TRY(check_and_keep(s, round.converged, &kept));
    bool complete = kept.passed > kept.gained;
    if (kept.gained > 0 && s->found == s->wanted) SMT_TRY(has_all_copies(s, &complete));
    if (complete) return SMT_OK;
    failed_checks = kept.passed == 0 && round.converged > 0 ? failed_checks + 1 : 0;
    if (failed_checks == MOST_FAILED_CHECKS) {
      smt_explain(s->context, "the residual stays at %.1e of the norm, above tol",
                  kept.residual / s->norm);
      return fail_to_converge(s, s->context->message);
    }
    if (round.converged == 0 && s->cycles_left > 0) SMT_TRY(approach(s, &round, &edge));
  }
  return fail_to_converge(s, "it reached maxit");
}

/* Where the shifted solves fail, the cycles that are left go without them. */
static smt_status seek_end(smt_search *s) {
  SMT_TRY(smt_choose_shifter(s, &s->shifter));
  smt_status status = run_rounds(s);
  if (!smt_passes_turn(status) || !s->shift || s->cycles_left <= 0) return status;
  smt_replace(&s->shift, NULL), s->shifter = NULL;
  return run_rounds(s);
}

/* Keeps K + shift I and its adjoint, and finds its `rcond`, which is 0 if it cannot be solved with.
 */
static smt_status prepare_sides(smt_search *s, double shift, double *rcond) {
  SMT_MATRIX(a);
  SMT_MATRIX(k);
  SMT_MATRIX(adjoint);
  SMT_TRY(smt_with_parts(s->a, &a));
  SMT_TRY(shift != 0 ? smt_add_identity(1, a, ldexp(shift, s->exponent), &k) : smt_give(a, &k));
  SMT_TRY(smt_transpose(k, true, &adjoint));
  smt_solve_info_ex info = {0};
  bool wide = a->rows < a->cols;
  smt_fill_probe(s->image);
  smt_status status = smt_solve_quietly(wide ? adjoint : k, (smt_request){0}, s->image,
                                        smt_column(s->basis, 0), &info);
  if (status == SMT_OK || shift == 0)
    smt_replace(s->sides + wide, k), smt_replace(s->sides + !wide, adjoint);
  *rcond = status == SMT_OK ? info.rcond : 0;
  return smt_passes_turn(status) ? SMT_OK : status;
}

/* Starts with the pole 0. A square K that is singular is shifted by much less than the tolerance.
 * If it is still so, as where a symbol winds around zero, its solves are all rounding error but for
 * the null vector. */
static smt_status seek_least_singular(smt_search *s) {
  static const double least_rcond = 1e-14;
  s->ranking.which = SMT_LARGEST;
  SMT_TRY(smt_lanczos_round(s, s->wanted, 1, &(smt_round){0}));
  s->ranking.which = SMT_SMALLEST, s->cycles_left++;
  double rcond;
  SMT_TRY(prepare_sides(s, 0, &rcond));
  if (rcond < least_rcond && s->a->rows == s->a->cols)
    SMT_TRY(prepare_sides(s, s->tolerance * s->norm / 16, &rcond));
  s->inverts = rcond >= least_rcond;
  if (s->inverts) SMT_TRY(smt_move_pole(s, 0, false));
  return seek_end(s);
}

/* A target beyond the spectrum asks for that end, which a shift from afar would not separate. */
static smt_status seek_interior(smt_search *s) {
  smt_round round;
  s->ranking.which = SMT_LARGEST;
  SMT_TRY(smt_lanczos_round(s, s->wanted, 1, &round));
  s->cycles_left++;
  double target = s->ranking.target;
  if (target >= round.top || target <= round.lowest) {
    s->ranking.which = target >= round.top ? SMT_LARGEST : SMT_SMALLEST;
    SMT_TRY(seek_end(s));
    double end = smt_search_sign(s) * target;
    bool beyond = true;
    for (smt_int j = 0; j < s->found; j++) beyond = beyond && !is_better(s, s->values[j], end);
    if (beyond) return SMT_OK;
  }
  s->ranking.which = SMT_NEAREST, s->found = 0;
  SMT_TRY(smt_choose_shifter(s, &s->shifter));
  SMT_TRY(place_pole(s, target, s->tolerance * s->norm / 8));
  return run_rounds(s);
}

static smt_status collect(const smt_search *s, bool vectors, smt_decomposition *parts) {
  SMT_SCRATCH(double, keys, s->context, s->wanted);
  SMT_SCRATCH(smt_int, order, s->context, s->wanted);
  for (smt_int j = 0; j < s->wanted; j++) keys[j] = sort_key(s, s->values[j]);
  SMT_TRY(smt_sorted_order(s->context, s->wanted, keys, true, order));
  SMT_TRY(smt_decomposition_new(s->a, s->wanted, vectors ? 1 + s->ranking.singular : 0, parts));
  bool wide = s->a->rows < s->a->cols;
  for (smt_int j = 0; j < s->wanted; j++) {
    double value = s->values[order[j]];
    smt_put(
        parts->values->values, j,
        ldexp(s->ranking.singular ? sqrt(fabs(value)) : smt_search_sign(s) * value, s->exponent));
    if (parts->right)
      smt_transfer(smt_column(wide ? s->left : s->basis, order[j]),
                   smt_column(smt_entries(parts->right), j));
    if (parts->left)
      smt_transfer(smt_column(wide ? s->basis : s->left, order[j]),
                   smt_column(smt_entries(parts->left), j));
  }
  return SMT_OK;
}

SMT_DESTRUCTOR(destroy_search, smt_search, self->shift, self->sides[0], self->sides[1]);

smt_status smt_search_pairs(smt_search problem, bool vectors, smt_decomposition *parts) {
  smt_matrix *a = problem.a;
  smt_int order = smt_min(a->rows, a->cols), longer = smt_max(a->rows, a->cols),
          count = problem.wanted;
  SMT_OBJECT(smt_search, s, a->context, destroy_search);
  SMT_ARRAY(basis, a->context, a->type, order, count + smt_cycle_length(count) + 1);
  SMT_ARRAY(left, a->context, a->type, longer, problem.ranking.singular ? count + 1 : 0);
  SMT_ARRAY(image, a->context, a->type, longer, 1);
  SMT_SCRATCH(double, values, a->context, count + 1);
  *s = problem;
  s->basis = basis, s->left = left, s->image = image, s->values = values;
  s->ranking.target = ldexp(s->ranking.target, -s->exponent);
  SMT_TRY((smt_is_interior(s)            ? seek_interior
           : smt_seeks_least_singular(s) ? seek_least_singular
                                         : seek_end)(s));
  return collect(s, vectors, parts);
}
