/* LSQR (Paige and Saunders) on K = [A; damp I] M^-1. Golub and Kahan's recurrence
 *
 *     beta u = K v - alpha u,   alpha v = K^H u - beta v
 *
 * makes K bidiagonal, and one rotation per step solves the small least-squares problem. It has also
 * converged when |K^H r| <= tolerance |K| |r|, both with M and without: a poor preconditioner can
 * inflate |K| until any r passes. */
#include "krylov/krylov.h"

typedef struct bidiagonal {
  smt_array u, v, image, spare; /* `image` is as long as u, and `spare` as v */
  smt_int rows;                 /* of A */
  double alpha, beta;
} bidiagonal;

static double normalize(smt_array v) {
  double length = smt_norm2(v);
  if (length > DBL_MIN) smt_scale(1 / length, v);
  return length;
}

/* `direction` is M^-1 v. */
static smt_status next_u(smt_krylov *run, bidiagonal *b, smt_array direction) {
  SMT_TRY(smt_krylov_apply(run, false, direction, smt_slice(b->image, 0, b->rows)));
  if (run->damp > 0) smt_combine(run->damp, direction, 0, smt_slice(b->image, b->rows, b->v.rows));
  smt_combine(1, b->image, -b->alpha, b->u);
  b->beta = normalize(b->u);
  return SMT_OK;
}

static smt_status next_v(smt_krylov *run, bidiagonal *b, smt_array scratch) {
  SMT_TRY(smt_krylov_apply(run, true, smt_slice(b->u, 0, b->rows), b->spare));
  if (run->damp > 0) smt_axpy(run->damp, smt_slice(b->u, b->rows, b->v.rows), b->spare);
  SMT_TRY(smt_precondition(run, true, b->spare, scratch));
  smt_combine(1, scratch, -b->beta, b->v);
  b->alpha = normalize(b->v);
  return SMT_OK;
}

/* A lower bound on the norm of [A; damp I], from a step of the power method. */
static smt_status estimate_plain_norm(smt_krylov *run, smt_array image, smt_array v) {
  smt_fill_probe(v);
  SMT_TRY(smt_krylov_apply(run, false, v, image));
  normalize(image);
  SMT_TRY(smt_krylov_apply(run, true, image, v));
  run->plain_norm = hypot(smt_norm2(v), run->damp);
  return SMT_OK;
}

smt_status smt_lsqr_cycle(smt_krylov *run, smt_array r, smt_array x) {
  SMT_ARRAY(image, run->context, x.type, r.rows, 1);
  SMT_ARRAY(vectors, run->context, x.type, x.rows, 4);
  smt_zero(vectors);
  smt_array direction = smt_column(vectors, 2), w = smt_column(vectors, 3);
  bidiagonal b = {.u = r,
                  .v = smt_column(vectors, 0),
                  .image = image,
                  .spare = smt_column(vectors, 1),
                  .rows = r.rows - (run->damp > 0 ? x.rows : 0)};
  double phi = normalize(r), carried = 0;
  if (run->inverse.apply && run->plain_norm == 0)
    SMT_TRY(estimate_plain_norm(run, smt_slice(image, 0, b.rows), direction));
  SMT_TRY(next_v(run, &b, direction));
  /* The factor by which the gradient without M has still to fall. */
  double excess = run->inverse.apply
                      ? smt_norm2(b.spare) / (fmax(run->tolerance, DBL_EPSILON) * run->plain_norm)
                      : 0;
  if (b.alpha <= run->tolerance * run->map_norm && !(excess > 1))
    return smt_krylov_stop(run, SMT_CONVERGED, NULL);
  double plain_target = excess > 1 ? b.alpha / excess : INFINITY;
  for (double pending = b.alpha; !run->paused;) {
    SMT_TRY(smt_precondition(run, false, b.v, direction));
    smt_combine(1, direction, carried, w);
    SMT_TRY(next_u(run, &b, direction));
    run->map_norm = fmax(run->map_norm, hypot(b.alpha, b.beta));
    SMT_TRY(next_v(run, &b, direction));
    double rho = hypot(pending, b.beta), c = pending / rho, s = b.beta / rho;
    if (!isfinite(c + b.alpha)) return smt_krylov_stop(run, SMT_BREAKDOWN, "a step is not finite");
    smt_axpy(c * phi / rho, w, x);
    carried = -s * b.alpha / rho, pending = -c * b.alpha, phi *= s;
    SMT_TRY(smt_krylov_step(run, phi));
    if (fabs(pending) <= fmin(plain_target, fmax(run->tolerance, DBL_EPSILON) * run->map_norm))
      break;
  }
  return SMT_OK;
}
