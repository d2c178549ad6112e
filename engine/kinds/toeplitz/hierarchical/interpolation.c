#include "kinds/toeplitz/hierarchical/interpolation.h"

/* Steps in which a smooth kernel's columns get much shorter, and noise does not. */
enum { PLATEAU = 8 };
static const double least_fall = 3;

/* Gram-Schmidt with column pivoting. Column s of `shares` gets the share of each column in
 * direction s. */
static smt_int choose_columns(smt_array samples, smt_cutoff cutoff, smt_array shares,
                              smt_int *chosen, double *lengths) {
  for (smt_int rank = 0;; rank++) {
    double longest = cutoff.tolerance * cutoff.tolerance;
    smt_int best = -1;
    for (smt_int k = 0; k < samples.cols; k++) {
      double square = creal(smt_dot(smt_column(samples, k), smt_column(samples, k)));
      if (square > longest) longest = square, best = k;
    }
    if (best < 0 || rank == samples.rows) return rank;
    lengths[rank] = sqrt(longest);
    if (rank >= PLATEAU &&
        lengths[rank - PLATEAU] <= fmin(cutoff.noise, least_fall * lengths[rank]))
      return rank - PLATEAU;
    smt_array direction = smt_column(samples, chosen[rank] = best);
    for (smt_int k = 0; k < samples.cols; k++) {
      smt_complex share = k == best ? 1 : smt_dot(direction, smt_column(samples, k)) / longest;
      smt_put(shares, k + rank * shares.rows, share);
      if (k != best) smt_axpy(-share, direction, smt_column(samples, k));
    }
    smt_zero(direction);
  }
}

smt_int smt_interpolate_columns(smt_array samples, smt_cutoff cutoff, smt_array shares,
                                smt_int *chosen, double *lengths) {
  smt_int rank = choose_columns(samples, cutoff, shares, chosen, lengths);
  for (smt_int s = rank - 1; s > 0; s--)
    for (smt_int above = 0; above < s; above++)
      smt_axpy(-smt_get(shares, chosen[s] + above * shares.rows), smt_column(shares, s),
               smt_column(shares, above));
  return rank;
}
