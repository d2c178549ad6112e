/* A matrix as the solvers see it, and what it remembers between solves. */
#pragma once

#include "core/big_number.h"
#include "matrix/matrix.h"
#include "solve/method.h"

typedef struct smt_problem smt_problem;
typedef struct smt_factor smt_factor;
typedef struct smt_route smt_route;

typedef struct smt_determinant_estimate {
  smt_big_number value; /* 0 if it is not known */
  double error;         /* the likely one, of its logarithm; 0 until it is estimated */
  bool stable;          /* no other algorithm would do much better */
} smt_determinant_estimate;

/* What an algorithm learned about a square matrix: the first member of its own struct. */
struct smt_factor {
  /* x is near A^-1 b, to be checked. Both have the problem's type, and they do not overlap. */
  smt_status (*solve)(const smt_factor *factor, const smt_problem *problem, smt_array b,
                      smt_array x);
  const smt_route *route;
  /* Optional: the same for A^-H b. */
  smt_status (*solve_adjoint)(const smt_factor *factor, const smt_problem *problem, smt_array b,
                              smt_array x);
  /* Optional: r = b - A x from its own copy of A, and with it a lower bound on the 2-norm of A. */
  void (*residual)(const smt_factor *factor, smt_array b, smt_array x, smt_array r);
  double norm;
  double rcond;       /* if the algorithm has its own estimate; else 0 */
  bool roughly_right; /* it has been seen to give a few digits, so estimates need not check it */
  bool batched;       /* a call costs the same for one column as for hundreds */
  bool large;         /* more than O(n) memory: the matrix does not keep it */
  smt_determinant_estimate determinant;
  /* Optional, for a factor made of other matrices, whose answers take further work. The second is
   * for a Hermitian matrix, and need not apply. */
  smt_status (*find_determinant)(const smt_factor *factor, const smt_problem *problem,
                                 smt_determinant_estimate *result);
  smt_status (*require_definite)(const smt_factor *factor, const smt_problem *problem);
};

typedef enum smt_regularity {
  SMT_UNTESTED,
  SMT_UNDECIDED,
  SMT_PROVED_REGULAR,
  SMT_PROVED_SINGULAR
} smt_regularity;

typedef enum smt_definiteness { SMT_UNKNOWN, SMT_DEFINITE, SMT_INDEFINITE } smt_definiteness;

typedef struct smt_system {
  smt_matrix *scaled; /* the matrix over 2^exponent in double, unless it is fit as it stands */
  int exponent;
  bool hermitian; /* to rounding: algorithms may rely on it, but checks may not */
  bool single;    /* the precision of the data */
  smt_band band;  /* Toeplitz and dense only */
  double norm;    /* a lower bound on the 2-norm, or 0 before smt_estimate_norm() */
  double rcond;   /* negative until estimated */
  double noise;   /* of the products of the expression it came from, as a share of the norm */
  smt_regularity regularity;
  smt_definiteness definiteness; /* positive, as an algorithm has found on its way */
  smt_determinant_estimate determinant;
  smt_factor *factor, *corrector; /* the second for least squares */
  void *form;                     /* a block of the kind's own, for its algorithms */
} smt_system;

struct smt_problem {
  smt_context *context;
  smt_matrix *a; /* finite, in double, and scaled near 1 if it was far from it */
  smt_system *system;
  double damp;                /* scaled like `a` */
  smt_matrix *preconditioner; /* the caller's, as a matrix whose products solve with it; or NULL */
};

/* A matrix without slots is written out, unless it is composite and the caller can take `parts`.
 * Warns if its terms cancel. */
smt_status smt_open_problem(smt_matrix *matrix, bool parts, smt_problem *problem);
void smt_close_problem(const smt_problem *problem);

#define SMT_LOCAL_PROBLEM __attribute__((cleanup(smt_close_problem)))
#define SMT_PROBLEM_OR_PARTS(name, matrix, parts)                                                  \
  SMT_LOCAL_PROBLEM smt_problem name = {0};                                                        \
  SMT_TRY(smt_open_problem(matrix, parts, &(name)))
#define SMT_PROBLEM(name, matrix) SMT_PROBLEM_OR_PARTS(name, matrix, false)

/* Fills `system->norm`. A lower bound makes every backward error an upper bound. */
smt_status smt_estimate_norm(const smt_problem *problem);
/* r = b - A x, or b - A^H x. */
smt_status smt_residual(smt_matrix *a, bool adjoint, smt_array b, smt_array x, smt_array r);

/* Puts a block in a cache in place of what was there. */
void smt_replace(void *cache, void *block);

/* a / b, where 0 / 0 is 0 and NaN is infinite. */
static inline double smt_error_ratio(double a, double b) {
  return a == 0 ? 0 : isfinite(a) && isfinite(b) ? a / b : INFINITY;
}

static inline bool smt_is_plain_square(const smt_problem *problem) {
  return problem->a->rows == problem->a->cols && problem->damp == 0;
}
