/* Correctors that go through the normal matrix M = K^H K + d^2 I: z = M^-1 (K^H f - g), and then
 * r = f - K z. They square the condition number, which refinement repairs up to about 1e7. */
#pragma once

#include "solve/least_squares/least_squares.h"

enum { SMT_NORMAL_PARTS = 4 };

typedef struct smt_normal_corrector smt_normal_corrector;
/* z = M^-1 b */
typedef smt_status smt_normal_inverse(const smt_normal_corrector *self, const smt_problem *problem,
                                      smt_array b, smt_array z);

struct smt_normal_corrector {
  smt_corrector corrector;
  smt_normal_inverse *invert;
  smt_matrix *parts[SMT_NORMAL_PARTS]; /* whatever `invert` multiplies by */
  smt_int most_iterations;             /* if it iterates */
};

smt_status smt_normal_corrector_new(smt_context *context, smt_normal_inverse *invert,
                                    smt_normal_corrector **result);
/* y = M x, as a linear map whose `self` is the problem. */
smt_status smt_apply_normal(void *self, bool adjoint, smt_array x, smt_array y);
