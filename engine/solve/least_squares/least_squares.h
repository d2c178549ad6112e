/* Least squares, minimum norm and damping as one problem. With K the matrix or, if that is wide,
 * its adjoint, and d the damping, all three are the augmented system
 *
 *     r + K z = f,   K^H r - d^2 z = g.
 *
 * For a tall matrix (f, g) = (b, 0) and x = z; for a wide one (f, g) = (0, b) and x = r. */
#pragma once

#include "solve/square/square.h"

/* (r, z) or (f, g), with the same number of columns. */
typedef struct smt_pair {
  smt_array top, bottom;
} smt_pair;

/* An approximate solver of the augmented system: the first member of an algorithm's struct. */
typedef struct smt_corrector smt_corrector;
struct smt_corrector {
  smt_factor factor; /* for its `route`, and whether it is `large` */
  smt_status (*solve)(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                      smt_pair out);
  /* Optional, for estimates, and much cheaper than `solve`: z is near (K^H K + d^2 I)^-1 b. */
  smt_status (*invert_normal)(const smt_corrector *corrector, const smt_problem *problem,
                              smt_array b, smt_array z);
  double damp;
  double smallest;       /* singular value of [K; d I]; 0 until estimated */
  double least_trusted;  /* below this ratio to the largest, it cannot tell */
  double rank_tolerance; /* if its own is below smt_rounding_tolerance() */
};

/* dense_qr.c: first where it is the fastest, and last where it is in reach. */
extern const smt_route smt_small_qr_route, smt_qr_route;
smt_algorithm smt_qr_corrector;
/* The multiply-adds of dense QR, and those that take about a minute. */
double smt_qr_work(const smt_problem *problem);
#define SMT_LONGEST_QR 1e12

/* normal_iteration.c */
extern const smt_route smt_normal_iteration_route;
smt_algorithm smt_iterative_corrector, smt_brief_iterative_corrector;

static inline bool smt_is_wide(const smt_matrix *a) { return a->rows < a->cols; }
static inline smt_int smt_tall_rows(const smt_matrix *a) { return smt_max(a->rows, a->cols); }
static inline smt_int smt_tall_cols(const smt_matrix *a) { return smt_min(a->rows, a->cols); }

static inline smt_complex smt_tall_at(const smt_matrix *a, smt_int row, smt_int col) {
  return smt_is_wide(a) ? conj(smt_at(a, col, row)) : smt_at(a, row, col);
}

/* y = K x or K^H x. */
static inline smt_status smt_tall_apply(smt_matrix *a, bool adjoint, smt_array x, smt_array y) {
  return smt_apply(a, adjoint != smt_is_wide(a), x, y);
}

smt_status smt_solve_tall(const smt_problem *problem, smt_method method, smt_array b, smt_array x,
                          smt_solve_info_ex *info);

/* cross_validation.c: the damping for a finite b of any type, scaled like the problem's matrix. */
smt_status smt_cross_validate(const smt_problem *problem, smt_array b, double *damp);

/* ---- check.c ---- */

/* Fills `corrector->smallest`. */
smt_status smt_estimate_smallest(const smt_problem *problem, smt_corrector *corrector);
/* Refines until both equations hold to rounding; SMT_INACCURATE if that does not get there. */
smt_status smt_checked_tall_solve(const smt_problem *problem, const smt_corrector *corrector,
                                  smt_array b, smt_array x, smt_solve_info_ex *info);
/* Sets the worst column's residual, and its backward error in the normal equations. */
smt_status smt_measure_tall_answer(const smt_problem *problem, smt_array b, smt_array x,
                                   smt_solve_info_ex *info);
