/* Lanczos's process with full reorthogonalization and thick restarts (Wu and Simon).
 *
 * The basis V satisfies B V = V P + beta v e^T. Each eigenpair (mu, y) of the small real matrix P
 * gives a Ritz pair (mu, V y) whose residual is beta times the last entry of y. When the basis is
 * full, the leading Ritz vectors and v start the next cycle. P is then diagonal on them, with their
 * residuals as its next row, and tridiagonal after that. */
#include "analysis/partial/search.h"
#include "core/lapack.h"
#include "core/sort.h"

/* Steps beyond the wanted pairs before any is accepted. If the random start has only a tiny
 * component along the leading eigenvector, the first Ritz pairs converge to later ones, and it
 * needs these steps to appear. */
enum { EXTRA_STEPS = 4 };
/* Beside a leading value of a shifted map or of K^H K, those this much smaller are rounding error.
 * They wait for a round in which it has been found. */
static const double resolved_range = 1e-8;
/* Against missing a vector because the random start held so little of it: 1 in its square root. */
static const double odds = 1e12;

typedef struct process {
  smt_search *search;
  smt_array basis;
  smt_int size, kept;
  double *diagonal,
      *coupling; /* of P: each vector's with the next, or a kept one's with the first new one */
  double scale;  /* the largest entry of P */
  double *values, *residuals; /* the leading ones first */
  smt_array weights;
} process;

static smt_status step(process *p) {
  smt_search *s = p->search;
  smt_int j = p->size;
  smt_array v = smt_column(p->basis, j), w = smt_column(p->basis, j + 1);
  SMT_TRY(smt_search_apply(s, v, w));
  if (j > p->kept) smt_axpy(-p->coupling[j - 1], smt_column(p->basis, j - 1), w);
  p->diagonal[j] = creal(smt_dot(v, w));
  smt_axpy(-p->diagonal[j], v, w);
  smt_remainder rest;
  SMT_TRY(smt_orthonormalize(s->context, smt_columns(s->basis, 0, s->found + j + 1), w, &rest));
  p->scale = fmax(p->scale, fmax(fabs(p->diagonal[j]), rest.length));
  p->coupling[p->size++] = rest.length > 4 * DBL_EPSILON * p->scale ? rest.length : 0;
  return SMT_OK;
}

static smt_status find_ritz_pairs(process *p) {
  smt_context *context = p->search->context;
  smt_int n = p->size, width = smt_min(n, smt_max(2, p->kept + 1));
  SMT_ARRAY(band, context, SMT_DOUBLE, width, n);
  SMT_ARRAY(work, context, SMT_DOUBLE, n, n + 2);
  SMT_SCRATCH(smt_int, order, context, n);
  double *values = smt_column(work, n).data, *keys = values + n;
  smt_zero(band);
  for (smt_int j = 0; j < n; j++) {
    smt_put(band, j * width, p->diagonal[j]);
    if (j + 1 < n) smt_put(band, j * width + smt_max(1, p->kept - j), p->coupling[j]);
  }
  SMT_TRY(smt_band_eigen(context, band, values, work.data));
  for (smt_int j = 0; j < n; j++)
    keys[j] = smt_is_interior(p->search) ? fabs(values[j]) : values[j];
  SMT_TRY(smt_sorted_order(context, n, keys, true, order));
  p->weights = smt_shaped(p->weights, n, n);
  for (smt_int j = 0; j < n; j++) {
    smt_transfer(smt_column(work, order[j]), smt_column(p->weights, j));
    p->values[j] = values[order[j]];
    p->residuals[j] = p->coupling[n - 1] * creal(smt_get(p->weights, n - 1 + j * n));
  }
  return smt_report_same(context, "lanczos", 6 * pow((double)n, 3));
}

/* The residuals of the pairs found add up in those of later ones, hence the share. One more product
 * with a shifted map leaves a residual in M of that in B over the value squared. */
static bool has_converged(const process *p, smt_int j) {
  const smt_search *s = p->search;
  double value = p->values[j], residual = fabs(p->residuals[j]);
  double allowed = smt_allowed_residual(s, s->shift ? s->pole - 1 / value : value) /
                   (4 * sqrt((double)s->wanted));
  if (residual <= DBL_EPSILON * p->scale) return true;
  if (!s->shift) return residual <= allowed;
  bool resolved = residual <= 1e-3 * fabs(value) || allowed * fabs(value) >= 1;
  return resolved && residual <= allowed * value * value;
}

/* Returns whether the round is over. */
static bool judge(const process *p, smt_int wanted, smt_round *round) {
  smt_search *s = p->search;
  double top = p->values[0], lowest = p->values[p->size - 1];
  *round = (smt_round){.top = top, .top_residual = fabs(p->residuals[0]), .lowest = lowest};
  if (!s->shift)
    s->norm = fmax(s->norm, s->ranking.singular ? sqrt(fabs(top)) : fmax(top, -lowest));
  if (s->shift && !smt_is_interior(s)) {
    double size = s->ranking.singular ? s->norm * s->norm : s->norm;
    round->overshot = -lowest > fmin(0.5, 100 * DBL_EPSILON * size * p->scale) * p->scale;
    if (round->overshot) return true;
  }
  double least = s->shift || s->ranking.singular ? resolved_range * fabs(top) : 0;
  for (; round->converged < smt_min(wanted, p->size); round->converged++) {
    if (fabs(p->values[round->converged]) < least) return true;
    if (!has_converged(p, round->converged)) return false;
  }
  return true;
}

static smt_status keep_leading(const process *p, smt_int count) {
  return smt_recombine(p->search->context, smt_columns(p->basis, 0, p->size),
                       smt_columns(p->weights, 0, count));
}

static smt_status restart(process *p, smt_int kept) {
  SMT_TRY(keep_leading(p, kept));
  smt_transfer(smt_column(p->basis, p->size), smt_column(p->basis, kept));
  memcpy(p->diagonal, p->values, (size_t)kept * sizeof *p->values);
  memcpy(p->coupling, p->residuals, (size_t)kept * sizeof *p->values);
  p->size = p->kept = kept;
  return SMT_OK;
}

smt_status smt_lanczos_round(smt_search *s, smt_int wanted, smt_int cycles, smt_round *result) {
  smt_int length = smt_cycle_length(s->wanted);
  SMT_ARRAY(room, s->context, SMT_DOUBLE, length, length + 4);
  double *numbers = room.data;
  process p = {.search = s,
               .basis = smt_columns(s->basis, s->found, length + 1),
               .diagonal = numbers,
               .coupling = numbers + length,
               .values = numbers + 2 * length,
               .residuals = numbers + 3 * length,
               .weights = smt_columns(room, 4, length)};
  SMT_TRY(smt_random_direction(s, smt_columns(s->basis, 0, s->found), smt_column(p.basis, 0)));
  for (smt_int unjudged = 1;; unjudged++) {
    SMT_TRY(step(&p));
    bool full = p.size == length, exhausted = p.coupling[p.size - 1] == 0;
    bool affordable = unjudged * s->basis.rows >= 20 * p.size * p.size;
    if (!full && !exhausted && !(affordable && p.size >= wanted + EXTRA_STEPS)) continue;
    unjudged = 0;
    SMT_TRY(find_ritz_pairs(&p));
    bool over = judge(&p, wanted, result);
    SMT_TRY(smt_report(
        s->context, "lanczos",
        (double)smt_min(s->wanted - 1, s->found + result->converged) / (double)s->wanted, 0));
    if (over || full) s->cycles_left--, cycles--;
    if (over || cycles <= 0)
      return result->converged > 0 ? keep_leading(&p, result->converged) : SMT_OK;
    if (full) SMT_TRY(restart(&p, (wanted + length) / 2));
  }
}

/* A Lanczos recurrence also gives its orthonormal polynomials at any point. Beyond all Ritz values,
 * one over the sum of their squares bounds the share of the start that lies there or further out
 * (Chebyshev, Markov and Stieltjes). A change of sign shows a Ritz value beyond the point. */
typedef struct christoffel {
  double point, now, before, sum;
} christoffel;

static bool advance(christoffel *c, double alpha, double beta_before, double beta) {
  double next = ((c->point - alpha) * c->now - beta_before * c->before) / beta;
  c->before = c->now, c->now = next, c->sum += next * next;
  return next > 0;
}

smt_status smt_rule_out(smt_search *s, double threshold, smt_int steps, bool *ruled_out) {
  smt_array found = smt_columns(s->basis, 0, s->found);
  christoffel ends[] = {{threshold, 1, 0, 1}, {threshold, 1, 0, 1}}; /* of B and of -B */
  double beta = 0, enough = odds * (double)found.rows;
  SMT_TRY(smt_random_direction(s, found, smt_column(s->basis, s->found)));
  *ruled_out = false;
  for (smt_int k = 0; k < steps && !*ruled_out; k++) {
    smt_array v = smt_column(s->basis, s->found + k % 3),
              w = smt_column(s->basis, s->found + (k + 1) % 3);
    SMT_TRY(smt_search_apply(s, v, w));
    if (k > 0) smt_axpy(-beta, smt_column(s->basis, s->found + (k + 2) % 3), w);
    double alpha = creal(smt_dot(v, w));
    smt_axpy(-alpha, v, w);
    smt_remainder rest;
    SMT_TRY(smt_orthonormalize(s->context, found, w, &rest));
    bool clear = true;
    for (int end = 0; end <= smt_is_interior(s); end++) {
      if (ends[end].sum < enough && !advance(ends + end, end ? -alpha : alpha, beta, rest.length))
        return SMT_OK;
      clear = clear && ends[end].sum >= enough;
    }
    beta = rest.length, *ruled_out = clear;
  }
  return SMT_OK;
}
