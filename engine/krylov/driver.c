#include "krylov/krylov.h"

/* A rate means little before this many iterations. */
enum { FIRST_JUDGED = 8 };

static smt_status apply_matrix(void *self, bool adjoint, smt_array x, smt_array y) {
  return smt_apply(self, adjoint, x, y);
}

static smt_status apply_convolver(void *self, bool adjoint, smt_array x, smt_array y) {
  return smt_convolve(self, adjoint, x, y);
}

smt_linear_map smt_matrix_map(smt_matrix *a) { return (smt_linear_map){apply_matrix, a}; }

smt_linear_map smt_convolver_map(smt_convolver *convolver) {
  return (smt_linear_map){convolver ? apply_convolver : NULL, convolver};
}

smt_status smt_krylov_stop(smt_krylov *run, smt_iteration_flag flag, const char *cause) {
  if (!run->stopped) run->flag = flag, run->cause = cause;
  run->stopped = run->paused = true;
  return SMT_OK;
}

smt_status smt_drop_when_stalled(smt_krylov *run, double residual) {
  double share = (double)run->iterations / (2 * (double)run->max_iterations);
  if (run->iterations >= FIRST_JUDGED && residual > run->right_norm * pow(run->tolerance, share))
    return smt_krylov_stop(run, SMT_STAGNATED, "it converges too slowly");
  return SMT_OK;
}

smt_status smt_krylov_step(smt_krylov *run, double residual) {
  static const char *const names[] = {"pcg", "minres", "gmres", "lsqr"};
  run->iterations++;
  run->paused =
      run->stopped || !(residual > run->cycle_target) || run->iterations >= run->max_iterations;
  if (run->observe) SMT_TRY(run->observe(run, residual));
  return smt_report(run->context, names[run->method],
                    (double)run->iterations / (double)run->max_iterations, run->step_work);
}

smt_status smt_precondition(smt_krylov *run, bool adjoint, smt_array x, smt_array y) {
  if (!run->inverse.apply) {
    smt_transfer(x, y);
    return SMT_OK;
  }
  smt_status status = run->inverse.apply(run->inverse.self, adjoint, x, y);
  if (status == SMT_OK ? smt_is_finite(y) || !smt_is_finite(x) : status != SMT_SINGULAR)
    return status;
  smt_zero(y);
  return smt_krylov_stop(run, SMT_BAD_PRECONDITIONER, "the preconditioner is singular");
}

/* With damping, r goes on below b as the residual of [A; damp I] x = [b; 0]. */
static smt_status true_residual(smt_krylov *run, smt_array b, smt_array x, smt_array r) {
  smt_array top = smt_slice(r, 0, b.rows);
  SMT_TRY(smt_krylov_apply(run, false, x, top));
  smt_combine(1, b, -1, top);
  if (r.rows > b.rows) smt_combine(-run->damp, x, 0, smt_slice(r, b.rows, x.rows));
  return SMT_OK;
}

smt_status smt_krylov_solve(smt_krylov *run, smt_array b, smt_array x, bool from_zero) {
  static smt_cycle *const cycles[] = {smt_pcg_cycle, smt_minres_cycle, smt_gmres_cycle,
                                      smt_lsqr_cycle};
  SMT_ARRAY(r, run->context, b.type, b.rows + (run->damp > 0 ? x.rows : 0), 1);
  run->iterations = 0, run->stopped = false, run->map_norm = run->plain_norm = 0;
  run->right_norm = smt_norm2(b);
  run->step_work = 4 * smt_transform_work(b.rows + x.rows + 1);
  if (from_zero || run->right_norm == 0) {
    smt_zero(x);
    smt_zero(r);
    smt_transfer(b, r);
  } else {
    SMT_TRY(true_residual(run, b, x, r));
  }
  double target = run->tolerance * run->right_norm, norm = smt_norm2(r), before = INFINITY;
  if (run->observe) SMT_TRY(run->observe(run, norm));
  for (;; before = norm, norm = smt_norm2(r)) {
    run->residual_norm = r.rows > b.rows ? smt_norm2(smt_slice(r, 0, b.rows)) : norm;
    if (norm <= target) run->stopped = false, smt_krylov_stop(run, SMT_CONVERGED, NULL);
    if (!isfinite(norm)) smt_krylov_stop(run, SMT_BREAKDOWN, "the residual is not finite");
    if (run->stopped) return SMT_OK;
    /* LSQR may be done with a large residual; its cycle finds that out before its first step. */
    bool spent = run->iterations >= run->max_iterations, stuck = norm >= before;
    run->paused = spent || stuck;
    run->cycle_target = fmax(target, norm * DBL_EPSILON / 8);
    if (!run->paused || run->method == SMT_LSQR) SMT_TRY(cycles[run->method](run, r, x));
    if (spent) return smt_krylov_stop(run, SMT_ITERATION_LIMIT, "it reached maxit");
    if (stuck) return smt_krylov_stop(run, SMT_STAGNATED, "the residual has stopped falling");
    SMT_TRY(true_residual(run, b, x, r));
  }
}
