/* The cyclic transform of a length with a large prime factor, as a convolution (Bluestein). With
 * w(j) = exp(-i pi j^2 / n),
 *
 *     X(k) = w(k) sum over j of conj(w(k - j)) w(j) x(j).
 *
 * At primes from a thousand to a million this is up to four times as fast as FFTW. */
#include "fft/ordered.h"

typedef struct chirp {
  smt_transform base;
  smt_transform *inner;        /* the convolution */
  smt_array weights, spectrum; /* w, and the filter of conj(w) */
} chirp;
SMT_DESTRUCTOR(destroy_chirp, chirp, self->inner, self->weights.data, self->spectrum.data);

/* In place, on all n points. */
static void transform_points(const smt_workspace *workspace, smt_array points) {
  const chirp *self = (const chirp *)workspace->transform;
  const smt_transform *inner = self->inner;
  smt_workspace room = {inner, workspace->threads, smt_slice(workspace->scratch, 0, inner->points),
                        workspace->buffers, workspace->scratch};
  smt_multiply_points(self->weights.data, false, points);
  smt_filter(&room, (smt_window){points, 0}, self->spectrum, false, (smt_window){points, 0});
  smt_multiply_points(self->weights.data, false, points);
}

static void run_chirp(const smt_workspace *workspace, const smt_trip *trip) {
  const smt_transform *transform = workspace->transform;
  smt_int n = transform->length, used = transform->used;
  smt_array points = smt_slice(workspace->scratch, ((const chirp *)transform)->inner->points, n);
  smt_array spectrum = smt_slice(trip->spectrum, 0, used);
  if (trip->in) {
    smt_zero(points);
    smt_transfer(trip->in->values, smt_slice(points, trip->in->first, 0));
    transform_points(workspace, points);
    smt_transfer(smt_slice(points, 0, used), spectrum);
    smt_zero(smt_slice(trip->spectrum, used, transform->points - used));
    if (used < n) smt_put(spectrum, 0, creal(smt_get(spectrum, 0)));
    if (used < n && n % 2 == 0) smt_put(spectrum, n / 2, creal(smt_get(spectrum, n / 2)));
  }
  if (trip->filter) smt_apply_filter(trip, 0, spectrum);
  if (trip->out) { /* the forward transform of the spectrum in reverse */
    smt_transfer(spectrum, points);
    for (smt_int k = used; k < n; k++) smt_put(points, k, conj(smt_get(spectrum, n - k)));
    smt_reverse(smt_slice(points, 1, n - 1));
    transform_points(workspace, points);
    smt_transfer(smt_slice(points, trip->out->first, trip->out->values.rows), trip->out->values);
  }
}

smt_status smt_chirp_transform_new(smt_context *context, smt_transform_key key,
                                   smt_transform **result) {
  smt_type type = smt_as_complex(key.type);
  smt_int n = key.grid.rows;
  SMT_OBJECT(chirp, self, context, destroy_chirp);
  self->base = smt_ordered_base(key, run_chirp);
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_ARRAY(diagonals, context, type, 2 * n - 1, 1);
  SMT_TRY(smt_array_new(context, type, n, 1, &self->weights));
  SMT_TRY(smt_skew_transform(context, type, smt_fast_length(2 * n - 1), &self->inner));
  SMT_TRY(smt_spectra_new(context, self->inner, 1, &self->spectrum));
  SMT_TRY(smt_workspaces_new(context, self->inner, 1, &workspaces));
  for (smt_int j = 0, square = 0; j < n; square = (square + 2 * j + 1) % (2 * n), j++) {
    smt_complex root = smt_root_of_unity(square, 2 * n);
    smt_put(self->weights, j, conj(root));
    smt_put(diagonals, n - 1 + j, root);
    smt_put(diagonals, n - 1 - j, root);
  }
  smt_embed(workspaces->each, diagonals, 1 - n, self->spectrum);
  self->base.pieces = self->inner->pieces;
  self->base.scratch_points = self->inner->points + n;
  return smt_give_transform(&self->base, result);
}
