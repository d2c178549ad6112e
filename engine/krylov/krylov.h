/* Krylov methods on linear maps. One driver owns the true residual and the verdict; a method is a
 * cycle that improves x from a residual until the driver's bookkeeping tells it to pause. */
#pragma once

#include "matrix/matrix.h"

typedef struct smt_linear_map {
  smt_status (*apply)(void *self, bool adjoint, smt_array x, smt_array y);
  void *self;
} smt_linear_map;

smt_linear_map smt_matrix_map(smt_matrix *a);
smt_linear_map smt_convolver_map(smt_convolver *convolver);

typedef struct smt_krylov smt_krylov;

struct smt_krylov {
  smt_context *context;
  smt_krylov_method method;
  smt_linear_map a;
  smt_linear_map inverse; /* of the preconditioner; without `apply`, the identity */
  double tolerance, damp;
  smt_int max_iterations, restart;
  /* Optional. Sees the starting residual, then each iteration's, and may call smt_krylov_stop(). */
  smt_status (*observe)(smt_krylov *run, double residual);
  void *observer;

  smt_int iterations;
  smt_iteration_flag flag;
  const char *cause; /* why it stopped short */
  double right_norm, residual_norm;

  bool stopped, paused; /* the run, and the current cycle */
  double cycle_target, step_work;
  double map_norm, plain_norm; /* LSQR's estimates, with the preconditioner and without */
};

/* b and x are double-precision columns of one type. x is the start, unless `from_zero`. */
smt_status smt_krylov_solve(smt_krylov *run, smt_array b, smt_array x, bool from_zero);
smt_status smt_krylov_stop(smt_krylov *run, smt_iteration_flag flag, const char *cause);
/* An observer that gives up once the rate so far would need twice the allowed iterations. */
smt_status smt_drop_when_stalled(smt_krylov *run, double residual);

/* ---- For the cycles. Each may destroy r. ---- */

typedef smt_status smt_cycle(smt_krylov *run, smt_array r, smt_array x);
smt_cycle smt_pcg_cycle, smt_minres_cycle, smt_gmres_cycle, smt_lsqr_cycle;

/* Counts an iteration that left this residual norm, and decides whether to pause. */
smt_status smt_krylov_step(smt_krylov *run, double residual);
/* y = M^-1 x or M^-H x. Stops the run if that is not finite. */
smt_status smt_precondition(smt_krylov *run, bool adjoint, smt_array x, smt_array y);

static inline smt_status smt_krylov_apply(const smt_krylov *run, bool adjoint, smt_array x,
                                          smt_array y) {
  return run->a.apply(run->a.self, adjoint, x, y);
}

#define SMT_INDEFINITE_PRECONDITIONER "the preconditioner is not positive definite"
#define SMT_SINGULAR_MAP "the matrix or the preconditioner is singular"
