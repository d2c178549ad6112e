/* Computed pivots are those of some A + E, so their logarithm is off by about tr(A^-1 E). Each
 * function here measures that trace from what its algorithm leaves behind. The constant factors are
 * margins, set against determinants in quadruple precision. */
#include "solve/determinant/determinant.h"

/* The residual is r = E (A + E)^-1 z, so for entries of unit variance z . r estimates the trace
 * (Hutchinson), give or take |r|. */
smt_status smt_probed_error(const smt_problem *problem, smt_array z, smt_array x,
                            double most_backward_error, double *error) {
  SMT_ARRAY(r, problem->context, z.type, z.rows, 1);
  SMT_TRY(smt_estimate_norm(problem));
  double n = (double)z.rows, sum = 0;
  for (smt_int j = 0; j < z.cols; j++) {
    smt_array probe = smt_column(z, j), solution = smt_column(x, j);
    double deviation = smt_norm2(probe) / sqrt(n);
    if (deviation == 0) continue;
    SMT_TRY(smt_residual(problem->a, false, probe, solution, r));
    /* A residual can round to zero, most easily at a small order. */
    double scale = problem->system->norm * smt_norm2(solution);
    double seen =
        smt_abs(smt_dot(probe, r)) / deviation + smt_norm2(r) + DBL_EPSILON * scale / sqrt(n);
    sum += (seen > most_backward_error * scale ? most_backward_error * scale : seen) / deviation;
  }
  *error = isfinite(sum) ? 2 * sum / (double)z.cols + smt_product_error(z.rows) : INFINITY;
  return SMT_OK;
}

/* With X the inverse that x generates (Gohberg and Semencul), the trace of I - X T is the sum of
 * (n - 2 j) conj(x(j)) r(j) / x(0). The second term is the noise in that sum. */
double smt_recursion_error(smt_array x, smt_array r) {
  double trace = 0, n = (double)x.rows;
  for (smt_int j = 0; j < x.rows; j++)
    trace += (n - 2 * (double)j) * creal(smt_mul(conj(smt_get(x, j)), smt_get(r, j)));
  double error = 3 * (fabs(trace) + sqrt(n) * smt_norm2(x) * smt_norm2(r)) / smt_abs(smt_get(x, 0));
  return isfinite(error) ? error + smt_product_error(x.rows) : INFINITY;
}

smt_status smt_probe_pivots(const smt_problem *problem, const smt_factor *factor,
                            smt_determinant_estimate *result) {
  enum {
    PROBES = 4,
    MANY_PROBES_UP_TO = 1 << 12
  }; /* a longer probe leaves a wide margin by itself */
  SMT_ARRAY(z, problem->context, problem->a->type, problem->a->rows,
            problem->a->rows <= MANY_PROBES_UP_TO ? PROBES : PROBES / 2);
  SMT_ARRAY(x, problem->context, z.type, z.rows, z.cols);
  double error;
  smt_fill_probe(z);
  SMT_TRY(factor->solve(factor, problem, z, x));
  SMT_TRY(smt_probed_error(problem, z, x, INFINITY, &error));
  return result->error += error, SMT_OK;
}
