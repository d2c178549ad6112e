/* The front of eigs and svds: arguments, scaling, and the choice between a search and a whole
 * decomposition. */
#include "analysis/partial/search.h"
#include "core/sized.h"

static const double default_tolerance = 1e-10;
enum { DEFAULT_CYCLES = 1000 };
/* Multiply-adds of a dense decomposition that takes a hundredth of a second or so. */
static const double cheap_decomposition = 1e7;
/* And of those that take under a second, and a few seconds. */
static const double quick_decomposition = 2e9, affordable_decomposition = 2e10;

static smt_status read_options(smt_matrix *a, const smt_partial_options_ex *given, smt_search *s) {
  smt_partial_options_ex options;
  SMT_TRY(smt_read_sized(a->context, given, &options, sizeof options));
  if (s->wanted < 0 || s->wanted > smt_min(a->rows, a->cols))
    return SMT_FAIL(a->context, SMT_OUT_OF_RANGE,
                    "k is " SMT_INT ", but a " SMT_SIZE " matrix has " SMT_INT " %s", s->wanted,
                    SMT_SIZE_OF(a), smt_min(a->rows, a->cols),
                    s->ranking.singular ? "singular values" : "eigenvalues");
  if (!(options.tolerance >= 0 && options.tolerance < 1) || options.max_iterations < 0)
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                    "tol must lie between 0 and 1, and maxit must be positive");
  if ((unsigned)options.which > (s->ranking.singular ? SMT_SMALLEST : SMT_NEAREST))
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "there is no such choice of values");
  if (!isfinite(options.target))
    return SMT_FAIL(a->context, SMT_NOT_FINITE, "the target is not finite");
  s->ranking.which = options.which, s->ranking.target = options.target;
  s->tolerance = options.tolerance > 0 ? options.tolerance : default_tolerance;
  s->limited = options.max_iterations > 0;
  s->cycles_left = options.max_iterations > 0 ? options.max_iterations : DEFAULT_CYCLES;
  if (s->tolerance >= DBL_EPSILON) return SMT_OK;
  return SMT_FAIL(a->context, SMT_INACCURATE,
                  "no convergence is possible to a tol of %g, which is below rounding",
                  s->tolerance);
}

/* An asymmetry far below `tol` does no harm either, since each pair is checked. */
static smt_status inspect(smt_search *s, smt_matrix *given) {
  smt_matrix *a = s->a;
  bool hermitian = s->ranking.singular;
  if (!hermitian) SMT_TRY(smt_seems_hermitian(given, &hermitian));
  if (hermitian && a->kind->slot) return SMT_OK;
  smt_probed found;
  SMT_TRY(smt_probe(a, &found));
  if (!isfinite(found.size))
    return SMT_FAIL(a->context, SMT_NOT_FINITE,
                    "the " SMT_SIZE " matrix is not finite: its products hold NaN or infinity",
                    SMT_SIZE_OF(a));
  if (!a->kind->slot && !smt_is_safe_size(found.size, a->type)) s->exponent = ilogb(found.size);
  if (!hermitian && found.asymmetry > s->tolerance / 100 * found.size)
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                    "the " SMT_SIZE " matrix is not Hermitian; eig and svds take any matrix",
                    SMT_SIZE_OF(a));
  double noise;
  SMT_TRY(smt_product_noise(a, &noise));
  return smt_warn_of_noise(a, noise), SMT_OK;
}

static smt_status check_residuals(const smt_search *s, smt_matrix *a,
                                  const smt_decomposition *parts) {
  smt_array right = smt_entries(parts->right),
            left = parts->left ? smt_entries(parts->left) : right;
  SMT_ARRAY(r, s->context, a->type, a->rows, 1);
  double worst = 0;
  for (smt_int j = 0; j < right.cols; j++) {
    SMT_TRY(smt_apply(a, false, smt_column(right, j), r));
    smt_axpy(-smt_get(parts->values->values, j), smt_column(left, j), r);
    worst = fmax(worst, smt_norm2(r));
    SMT_TRY(smt_report(s->context, "check", (double)j / (double)right.cols,
                       2 * smt_transform_work(a->rows + a->cols)));
  }
  double norm = fmax(smt_largest(a->values), smt_largest(parts->values->values));
  if (worst > s->tolerance * norm) SMT_TRY(smt_norm(a, SMT_NORM_2, &norm));
  if (worst <= s->tolerance * norm) return SMT_OK;
  return SMT_FAIL(s->context, SMT_INACCURATE,
                  "no convergence: the residual stays at %.1e of the norm, above tol",
                  worst / norm);
}

static smt_status by_whole_spectrum(const smt_search *s, bool vectors, smt_decomposition *parts) {
  SMT_MATRIX(stored);
  SMT_MATRIX(a);
  SMT_TRY((smt_eigenbasis_of(s->a) ? smt_give : smt_with_slots)(s->a, &stored));
  SMT_TRY(smt_require_finite(stored, "matrix"));
  SMT_TRY(stored->kind->composition ? smt_scaled_double(stored, -s->exponent, &a)
                                    : smt_matrix_like(stored, stored->type, &a));
  if (!stored->kind->composition) {
    smt_transfer(stored->values, a->values);
    smt_scale_exponent(-s->exponent, a->values);
    if (!s->ranking.singular) smt_make_hermitian(a);
  }
  smt_ranking ranking = s->ranking;
  ranking.target = ldexp(ranking.target, -s->exponent);
  SMT_TRY(smt_decompose(a, ranking, s->wanted, vectors || !smt_eigenbasis_of(a), parts));
  if (parts->right) SMT_TRY(check_residuals(s, a, parts));
  smt_scale_exponent(s->exponent, parts->values->values);
  return SMT_OK;
}

static smt_status find_pairs(smt_search s, bool vectors, smt_decomposition *parts) {
  smt_matrix *a = s.a;
  smt_status status = SMT_OWN(a, leading, &s, parts);
  if (status != SMT_NOT_APPLICABLE)
    return status == SMT_OK ? check_residuals(&s, a, parts) : status;
  smt_int order = smt_min(a->rows, a->cols), length = smt_cycle_length(s.wanted);
  double work = (double)a->rows * (double)a->cols * (double)order;
  bool small = work <= cheap_decomposition || 2 * (s.wanted + length) > order;
  if (smt_eigenbasis_of(a) || small ||
      (smt_is_dense(a) && (smt_is_interior(&s) || smt_seeks_least_singular(&s))))
    return by_whole_spectrum(&s, vectors, parts);
  bool affordable =
      work <= affordable_decomposition && !s.limited &&
      smt_memory_allows(a->context, 8 * (double)smt_element_size(a->type) * work / (double)order);
  s.dense_is_quick = affordable && work <= quick_decomposition;
  /* Without a fast solver, each step to the interior would be an iteration of its own. */
  if (s.dense_is_quick && smt_is_interior(&s) && !smt_holds_operator(a) && a->kind->composition &&
      SMT_OWN(a, shifts_quickly, a) != SMT_OK)
    return by_whole_spectrum(&s, vectors, parts);
  if (!smt_is_dense(a) && !affordable) return smt_search_pairs(s, vectors, parts);
  /* By then LAPACK would have finished. */
  s.cycles_left =
      smt_min(s.cycles_left, smt_is_dense(a) ? 1 + order / length : 50 + 2 * order / length);
  status = smt_search_pairs(s, vectors, parts);
  return status == SMT_INACCURATE ? by_whole_spectrum(&s, vectors, parts) : status;
}

static smt_status leading(smt_matrix *matrix, bool singular, smt_int count,
                          const smt_partial_options_ex *options, smt_matrix **values,
                          smt_matrix **left, smt_matrix **right) {
  smt_search s = {.context = matrix->context, .ranking.singular = singular, .wanted = count};
  if (!singular) SMT_TRY(smt_require_square(matrix));
  SMT_TRY(read_options(matrix, options, &s));
  SMT_TRY(smt_require_finite(matrix, "matrix"));
  SMT_PEELED(peeled, matrix);
  bool mirrors = singular && peeled.reversed;
  smt_matrix *plain = mirrors ? peeled.core : peeled.whole;
  int exponent = smt_unsafe_exponent(plain->values);
  SMT_MATRIX(a);
  SMT_DECOMPOSITION(parts);
  SMT_TRY(plain->kind->slot_count ? smt_scaled_double(plain, -exponent, &a)
                                  : smt_with_type(plain, smt_as_double(plain->type), &a));
  s.a = a, s.ranking.target = ldexp(s.ranking.target, -exponent);
  if (count > 0) SMT_TRY(inspect(&s, matrix));
  SMT_TRY(count > 0 ? find_pairs(s, left || right, &parts)
                    : smt_decomposition_new(a, 0, 2, &parts));
  smt_scale_exponent(exponent, parts.values->values);
  if (mirrors && parts.right) smt_reverse(smt_entries(parts.right));
  return smt_give_decomposition(&parts, matrix->type, values, left, right);
}

smt_status smt_leading_eigen(smt_matrix *matrix, smt_int count,
                             const smt_partial_options_ex *options, smt_matrix **values,
                             smt_matrix **vectors) {
  return leading(matrix, false, count, options, values, NULL, vectors);
}

smt_status smt_leading_singular(smt_matrix *matrix, smt_int count,
                                const smt_partial_options_ex *options, smt_matrix **values,
                                smt_matrix **left, smt_matrix **right) {
  return leading(matrix, true, count, options, values, left, right);
}
