/* MINRES (Paige and Saunders), for Hermitian A and positive definite M.
 *
 * Lanczos vectors v, orthonormal under M^-1, and z = M^-1 v satisfy
 *
 *     A z(k) = beta(k) v(k - 1) + alpha(k) v(k) + beta(k + 1) v(k + 1).
 *
 * Reflections (c, s) make that tridiagonal matrix triangular, with entries gamma, delta and
 * epsilon, so x moves along directions w of a three-term recurrence. The method minimizes the M^-1
 * norm of the residual; its 2-norm comes from r = s^2 r - phi c v(k + 1) (Choi). */
#include "krylov/krylov.h"

static void exchange(smt_array *a, smt_array *b) {
  smt_array kept = *a;
  *a = *b;
  *b = kept;
}

/* Sets z from v, and divides both by the length of v. */
static smt_status normalize(smt_krylov *run, smt_array v, smt_array z, double *length) {
  SMT_TRY(smt_precondition(run, false, v, z));
  double square = creal(smt_dot(v, z));
  if (square < 0 || (square == 0 && smt_norm2(v) > sqrt(DBL_MIN)))
    smt_krylov_stop(run, SMT_BREAKDOWN, SMT_INDEFINITE_PRECONDITIONER);
  *length = sqrt(fmax(square, 0));
  if (*length == 0) return SMT_OK;
  smt_scale(1 / *length, v);
  smt_scale(1 / *length, z);
  return SMT_OK;
}

smt_status smt_minres_cycle(smt_krylov *run, smt_array r, smt_array x) {
  SMT_ARRAY(vectors, run->context, x.type, x.rows, 6);
  smt_zero(vectors);
  smt_array v = smt_column(vectors, 0), last_v = smt_column(vectors, 1);
  smt_array w = smt_column(vectors, 2), last_w = smt_column(vectors, 3);
  smt_array z = smt_column(vectors, 4), next_z = smt_column(vectors, 5);
  double phi, beta = 0, c = -1, s = 0, pending = 0, epsilon = 0;
  smt_transfer(r, v);
  SMT_TRY(normalize(run, v, z, &phi));
  while (!run->paused) {
    SMT_TRY(smt_krylov_apply(run, false, z, next_z));
    smt_combine(1, next_z, -beta, last_v);
    double alpha = creal(smt_dot(z, last_v));
    smt_axpy(-alpha, v, last_v);
    exchange(&v, &last_v);
    SMT_TRY(normalize(run, v, next_z, &beta));
    if (run->stopped) break;

    double delta = c * pending + s * alpha, diagonal = s * pending - c * alpha;
    double gamma = hypot(diagonal, beta);
    if (!(gamma > 0)) return smt_krylov_stop(run, SMT_BREAKDOWN, SMT_SINGULAR_MAP);
    smt_combine(-delta / gamma, w, -epsilon / gamma, last_w);
    smt_axpy(1 / gamma, z, last_w);
    exchange(&w, &last_w);
    exchange(&z, &next_z);
    epsilon = s * beta, pending = -c * beta;
    c = diagonal / gamma, s = beta / gamma;
    smt_axpy(c * phi, w, x);
    phi *= s;
    smt_combine(-phi * c, v, s * s, r);
    SMT_TRY(smt_krylov_step(run, smt_norm2(r)));
  }
  return SMT_OK;
}
