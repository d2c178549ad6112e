/* Least squares by pivoted elimination on the augmented matrix, which has four Toeplitz blocks:
 *
 *     [a I, K; K^H, -(d^2 / a) I] [r / a; z] = [f; g / a].
 *
 * The solution is a Schur complement, found in O((m + n)^2) time and O(m + n) memory (Rodriguez).
 */
#include "solve/cauchy/cauchy.h"
#include "solve/least_squares/least_squares.h"

/* The best a is the least singular value of K. With this fraction of the largest, the augmented
 * matrix can be solved for condition numbers from 1 to about 1e10. */
static const double weight_fraction = 1e-6, least_trusted = 1e-11;

static double weight(const smt_problem *problem) {
  return fmax(weight_fraction * problem->system->norm, problem->damp);
}

static smt_complex entry(const void *matrix, smt_int row, smt_int col) {
  const smt_problem *problem = matrix;
  smt_int m = smt_tall_rows(problem->a);
  if (row < m && col >= m) return smt_tall_at(problem->a, row, col - m);
  if (row >= m && col < m) return conj(smt_tall_at(problem->a, col, row - m));
  if (row != col) return 0;
  return row < m ? weight(problem) : -problem->damp * problem->damp / weight(problem);
}

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  (void)corrector;
  smt_int m = in.top.rows, n = in.bottom.rows;
  SMT_ARRAY(stacked, problem->context, in.top.type, m + n, in.top.cols);
  for (smt_int j = 0; j < stacked.cols; j++) {
    smt_array column = smt_column(stacked, j);
    smt_transfer(smt_column(in.top, j), column);
    smt_combine(1 / weight(problem), smt_column(in.bottom, j), 0, smt_slice(column, m, n));
  }
  smt_big_number determinant;
  SMT_TRY(smt_pivoted_solve(problem->context, &(smt_blocks){m + n, m, entry, problem}, stacked,
                            stacked, &determinant));
  for (smt_int j = 0; j < stacked.cols; j++) {
    smt_array column = smt_column(stacked, j);
    smt_combine(weight(problem), smt_slice(column, 0, m), 0, smt_column(out.top, j));
    smt_transfer(smt_slice(column, m, n), smt_column(out.bottom, j));
  }
  return SMT_OK;
}

smt_status smt_pivoted_corrector(const smt_problem *problem, smt_corrector **result) {
  SMT_OBJECT(smt_corrector, self, problem->context, NULL);
  *self = (smt_corrector){.solve = solve, .least_trusted = least_trusted};
  return smt_give_corrector(self, result);
}
