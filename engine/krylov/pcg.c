/* Preconditioned conjugate gradients (Hestenes and Stiefel), for Hermitian positive definite A and
 * M. With z = M^-1 r and rho = r^H z, an iteration is
 *
 *     p = z + (rho / last rho) p,   alpha = rho / p^H A p,   x += alpha p,   r -= alpha A p. */
#include "krylov/krylov.h"

smt_status smt_pcg_cycle(smt_krylov *run, smt_array r, smt_array x) {
  SMT_ARRAY(p, run->context, x.type, x.rows, 1);
  SMT_ARRAY(z, run->context, x.type, x.rows, 1); /* also holds A p */
  for (double last_rho = INFINITY; !run->paused;) {
    SMT_TRY(smt_precondition(run, false, r, z));
    double rho = creal(smt_dot(r, z));
    if (rho <= 0) return smt_krylov_stop(run, SMT_BREAKDOWN, SMT_INDEFINITE_PRECONDITIONER);
    smt_combine(1, z, rho / last_rho, p);
    SMT_TRY(smt_krylov_apply(run, false, p, z));
    double curvature = creal(smt_dot(p, z)), alpha = rho / curvature;
    if (curvature <= 0)
      return smt_krylov_stop(run, SMT_BREAKDOWN, "the matrix is not positive definite");
    if (!isfinite(alpha)) return smt_krylov_stop(run, SMT_BREAKDOWN, "a step is not finite");
    smt_axpy(alpha, p, x);
    smt_axpy(-alpha, z, r);
    last_rho = rho;
    SMT_TRY(smt_krylov_step(run, smt_norm2(r)));
  }
  return SMT_OK;
}
