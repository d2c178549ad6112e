/* The prolate matrix, t(k) = sin(pi w k) / (pi k), has many eigenvalues that equal 1 or 0 to
 * rounding, so its products cannot tell their vectors apart. But it commutes with
 *
 *     (L v)(i) = b(i - 1) (v(i) - v(i - 1)) + b(i) (v(i) - v(i + 1)) + q(i) v(i),
 *     b(i) = (i + 1) (n - 1 - i) / 2,   q(i) = 2 ((n - 1) / 2 - i)^2 sin^2(pi w / 2),
 *
 * whose eigenvalues are well apart and in the opposite order (Slepian). Written out, L has entries
 * of n^2 / 4, whose rounding would swamp its gaps. So each vector is shot from one end to the
 * middle in the flux f(i) = b(i) (v(i + 1) - v(i)), where nothing cancels, in O(n) a shot:
 *
 *     f(i) = f(i - 1) + (q(i) - sigma) v(i),   v(i + 1) = v(i) + f(i) / b(i).
 *
 * The vectors are even and odd in turn. The changes of sign count the eigenvalues below sigma. */
#include "kinds/toeplitz/analysis/analysis.h"

enum { MOST_SHOTS = 200 };
/* A shot is scaled down when it passes this. */
static const double too_large = 0x1p400;

/* The rounding of an argument 2 pi w k leaves each entry a few roundings of w from its value. */
static bool is_prolate(const smt_matrix *a) {
  if (smt_is_complex(a->type) || a->rows != a->cols || a->rows < 2) return false;
  double width = creal(smt_at(a, 0, 0));
  bool matches = width > 0 && width < 1;
  for (smt_int k = 1; matches && k < a->rows; k++) {
    double entry = creal(smt_at(a, k, 0)), angle = SMT_PI * (double)k;
    matches = entry == smt_at(a, 0, k) &&
              fabs(entry - sin(angle * width) / angle) <= 8 * DBL_EPSILON * width;
  }
  return matches;
}

typedef struct problem {
  smt_int n;
  const double *q, *inverse_b;
  bool odd;
  double *v; /* the first half of the last shot */
} problem;

typedef struct shot {
  double sigma, miss; /* at the middle, for a unit vector */
  smt_int below;      /* the eigenvalues of this parity */
} shot;

static shot shoot(const problem *p, double sigma) {
  smt_int last = (p->n - 1 - p->odd) / 2, changes = 0, first = 0;
  double v = 1, flux = 0, squares = 0;
  for (smt_int i = 0; i < last; i++) {
    p->v[i] = v, squares += v * v;
    flux += (p->q[i] - sigma) * v;
    double next = v + flux * p->inverse_b[i];
    changes += (next < 0) != (v < 0), v = next;
    if (fabs(v) < too_large) continue;
    for (smt_int k = first; k <= i; k++) p->v[k] /= too_large;
    while (first <= i && p->v[first] == 0) first++;
    v /= too_large, flux /= too_large, squares /= too_large * too_large;
  }
  p->v[last] = v;
  /* The middle is this entry, the next one, or the point between them. */
  bool on_entry = p->n % 2 != 0;
  double miss = flux + (p->q[last] - sigma) * v * (on_entry && !p->odd ? 0.5 : 1);
  if (p->odd) miss += (on_entry ? 1 : 2) * v / p->inverse_b[last];
  return (shot){sigma, miss / sqrt(squares + v * v), changes + ((miss < 0) != (v < 0))};
}

/* The eigenvalue with `index` others of its parity below it. It lies above `*sigma`, about `gap`
 * further on. Bisection isolates it, and the Illinois rule closes in. */
static smt_status find_eigenvalue(smt_context *context, const problem *p, smt_int index, double gap,
                                  double *sigma) {
  shot low = shoot(p, *sigma), high = shoot(p, *sigma + gap);
  while (high.below <= index) low = high, high = shoot(p, high.sigma + (gap *= 4));
  for (int step = 0, last_side = 0;
       step < MOST_SHOTS && high.sigma - low.sigma > 4 * DBL_EPSILON * high.sigma; step++) {
    double share = high.below - low.below == 1 ? low.miss / (low.miss - high.miss) : 0.5;
    double margin = DBL_EPSILON * high.sigma, width = high.sigma - low.sigma;
    shot next = shoot(p, low.sigma + fmax(margin, fmin(width - margin, share * width)));
    int side = next.below > index ? 1 : -1;
    *(side > 0 ? &high : &low) = next;
    if (side == last_side) (side > 0 ? &low : &high)->miss /= 2;
    last_side = side;
    SMT_TRY(smt_report_same(context, "eigs", 20 * (double)p->n));
  }
  return *sigma = high.sigma, SMT_OK;
}

/* The least vectors for w are the largest for 1 - w, with every other sign turned. Each starts
 * positive. */
static void unfold(const problem *p, bool alternate) {
  smt_int n = p->n;
  if (p->odd && n % 2 != 0) p->v[n / 2] = 0;
  for (smt_int i = 0; i < n / 2; i++) p->v[n - 1 - i] = p->odd ? -p->v[i] : p->v[i];
  smt_array v = {SMT_DOUBLE, n, 1, p->v};
  for (smt_int i = 1; alternate && i < n; i += 2) p->v[i] = -p->v[i];
  double largest = smt_largest(v);
  smt_int first = 0;
  while (fabs(p->v[first]) < 1e-6 * largest) first++;
  smt_scale(copysign(1 / largest, p->v[first]), v);
}

smt_status smt_slepian_pairs(const smt_search *s, smt_decomposition *parts) {
  smt_matrix *a = s->a;
  smt_int n = a->rows;
  bool largest = s->ranking.which == SMT_LARGEST;
  if (smt_is_interior(s) || !is_prolate(a)) return SMT_NOT_APPLICABLE;
  SMT_TRY(smt_decomposition_new(a, s->wanted, 1, parts));
  SMT_ARRAY(work, a->context, SMT_DOUBLE, n, 3);
  double *q = work.data, *inverse_b = q + n, angle = SMT_PI * creal(smt_at(a, 0, 0)) / 2;
  double sine = largest ? sin(angle) : cos(angle), sigma = 0, gap = (double)n * sine,
         last = largest;
  for (smt_int i = 0; 2 * i < n; i++)
    q[i] = 2 * pow(((double)(n - 1) / 2 - (double)i) * sine, 2),
    inverse_b[i] = 2 / ((double)(i + 1) * (double)(n - 1 - i));
  smt_array vectors = smt_entries(parts->right), image = smt_column(work, 2);
  for (smt_int j = 0; j < s->wanted; j++) {
    smt_array v = smt_column(vectors, j);
    problem p = {n, q, inverse_b, j % 2 != 0, v.data};
    double before = sigma;
    SMT_TRY(find_eigenvalue(a->context, &p, j / 2, fmax(DBL_MIN, 1.5 * gap), &sigma));
    gap = sigma - before;
    unfold(&p, !largest);
    SMT_TRY(smt_orthonormalize(a->context, smt_columns(vectors, 0, j), v, &(smt_remainder){0, 0}));
    SMT_TRY(smt_apply(a, false, v, image));
    double value =
        fmax(0, fmin(1, creal(smt_dot(v, image)))); /* rounding must not upset the order */
    last = largest ? fmin(last, value) : fmax(last, value);
    smt_put(parts->values->values, j, last);
    SMT_TRY(smt_report(a->context, "eigs", (double)j / (double)s->wanted, 100 * (double)n));
  }
  return s->ranking.singular ? smt_copy(parts->right, &parts->left) : SMT_OK;
}
