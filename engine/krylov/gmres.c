/* One cycle of restarted GMRES (Saad and Schultz), preconditioned on the right so that the residual
 * it minimizes is the true one. Modified Gram-Schmidt builds the basis V of A M^-1, plane rotations
 * keep the Hessenberg matrix triangular, and x += M^-1 V y at the end. */
#include "krylov/krylov.h"

/* Without `restart` the basis takes about this many entries, and at least this many vectors. */
enum { BASIS_ENTRIES = 1 << 22, FEWEST_VECTORS = 20 };

typedef struct rotation {
  smt_complex c, s;
} rotation;

static void rotate(rotation g, smt_complex *pair) {
  smt_complex first = pair[0];
  pair[0] = smt_mul(conj(g.c), first) + smt_mul(conj(g.s), pair[1]);
  pair[1] = smt_mul(g.c, pair[1]) - smt_mul(g.s, first);
}

/* Column k of the triangle, which is packed, and the entry below it. */
static smt_complex *column_of(smt_complex *triangle, smt_int k) {
  return triangle + k * (k + 1) / 2;
}

static smt_status arnoldi_step(smt_krylov *run, smt_array basis, smt_int k, smt_array scratch,
                               smt_complex *h) {
  smt_array next = smt_column(basis, k + 1);
  SMT_TRY(smt_precondition(run, false, smt_column(basis, k), scratch));
  SMT_TRY(smt_krylov_apply(run, false, scratch, next));
  for (smt_int j = 0; j <= k; j++) {
    h[j] = smt_dot(smt_column(basis, j), next);
    smt_axpy(-h[j], smt_column(basis, j), next);
  }
  double length = smt_norm2(next);
  if (length > DBL_MIN) smt_scale(1 / length, next);
  h[k + 1] = length;
  return smt_report(run->context, "gmres", (double)run->iterations / (double)run->max_iterations,
                    2 * (double)k * (double)basis.rows);
}

static smt_status update_solution(smt_krylov *run, smt_array basis, smt_int count,
                                  smt_complex *triangle, smt_complex *y, smt_array sum,
                                  smt_array x) {
  smt_zero(sum);
  for (smt_int k = count - 1; k >= 0; k--) {
    const smt_complex *h = column_of(triangle, k);
    y[k] /= h[k];
    for (smt_int j = 0; j < k; j++) y[j] -= smt_mul(h[j], y[k]);
    smt_axpy(y[k], smt_column(basis, k), sum);
  }
  SMT_TRY(smt_precondition(run, false, sum, smt_column(basis, 0)));
  smt_axpy(1, smt_column(basis, 0), x);
  return SMT_OK;
}

smt_status smt_gmres_cycle(smt_krylov *run, smt_array r, smt_array x) {
  smt_int most = run->restart > 0 ? run->restart : smt_max(FEWEST_VECTORS, BASIS_ENTRIES / x.rows);
  most = smt_min(most, smt_min(x.rows, run->max_iterations - run->iterations));
  SMT_ARRAY(basis, run->context, x.type, x.rows, most + 1);
  SMT_SCRATCH(smt_complex, triangle, run->context, (most + 1) * (most + 2) / 2);
  SMT_SCRATCH(smt_complex, y, run->context, most + 1);
  SMT_SCRATCH(rotation, rotations, run->context, most);
  y[0] = smt_norm2(r);
  smt_combine(1 / creal(y[0]), r, 0, smt_column(basis, 0));
  smt_int k = 0;
  for (; k < most && !run->paused; k++) {
    smt_complex *h = column_of(triangle, k);
    SMT_TRY(arnoldi_step(run, basis, k, r, h));
    double column_norm = smt_norm2((smt_array){SMT_COMPLEX, k + 2, 1, h});
    for (smt_int j = 0; j < k; j++) rotate(rotations[j], h + j);
    double length = hypot(smt_abs(h[k]), creal(h[k + 1]));
    if (!(length > DBL_EPSILON * column_norm)) { /* nothing new: keep the steps so far */
      if (k == 0) smt_krylov_stop(run, SMT_BREAKDOWN, SMT_SINGULAR_MAP);
      break;
    }
    rotations[k] = (rotation){h[k] / length, h[k + 1] / length};
    h[k] = length;
    y[k + 1] = 0;
    rotate(rotations[k], y + k);
    SMT_TRY(smt_krylov_step(run, smt_abs(y[k + 1])));
  }
  return k == 0 ? SMT_OK : update_solution(run, basis, k, triangle, y, r, x);
}
