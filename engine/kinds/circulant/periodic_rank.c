/* A periodic matrix is singular when an eigenvalue, a sum of entries times roots of unity, is zero.
 *
 * If one is, so are its conjugates: those at the multiples j k of its frequency k, for j prime to
 * the order of k (and 1 modulo 4, to leave i alone). So only a family whose computed values are all
 * tiny needs a test, and one member is enough. That sum is evaluated modulo a prime of 61 bits
 * which has the roots of unity. */
#include "kinds/circulant/periodic.h"

enum { LOWEST_EXPONENT = -1100, EXPONENTS = 2200, MOST_FACTORS = 16, FINE = 256 };
/* Modular multiply-adds in about a second. */
static const double most_work = 2e8;

static uint64_t times(uint64_t a, uint64_t b, uint64_t prime) {
#ifdef __SIZEOF_INT128__
  return (uint64_t)(__extension__(unsigned __int128) a * b % prime);
#else
  uint64_t product = 0;
  for (; b > 0; b /= 2, a = 2 * a % prime) product = (product + b % 2 * a) % prime;
  return product;
#endif
}

static uint64_t power(uint64_t base, uint64_t exponent, uint64_t prime) {
  uint64_t result = 1;
  for (; exponent > 0; exponent /= 2, base = times(base, base, prime))
    if (exponent % 2 != 0) result = times(result, base, prime);
  return result;
}

/* Miller and Rabin's test. These bases decide every number below 2^64. */
static bool is_prime(uint64_t n) {
  static const uint64_t bases[] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37};
  int twos = __builtin_ctzll(n - 1);
  for (int k = 0; k < SMT_COUNT(bases); k++) {
    uint64_t x = power(bases[k], (n - 1) >> twos, n);
    if (x == 1) continue;
    for (int step = 1; step < twos && x != n - 1; step++) x = times(x, x, n);
    if (x != n - 1) return false;
  }
  return true;
}

static smt_int gcd(smt_int a, smt_int b) { return b == 0 ? a : gcd(b, a % b); }
static smt_int lcm(smt_int a, smt_int b) { return a / gcd(a, b) * b; }

/* The distinct prime factors, then a zero. */
static void factorize(smt_int n, smt_int factors[MOST_FACTORS]) {
  for (smt_int p = 2; n > 1; p = p * p > n ? n : p + 1) {
    if (n % p == 0) *factors++ = p;
    while (n % p == 0) n /= p;
  }
  *factors = 0;
}

/* The matrix's nonzero entries modulo a prime, and a root of unity of this order: `roots` has its
 * first FINE powers, then every FINE-th. */
typedef struct residues {
  uint64_t prime, *roots, *values;
  smt_int order, count, *slots;
} residues;
SMT_DESTRUCTOR(destroy_residues, residues, self->roots, self->values, self->slots);

static uint64_t primitive_root(uint64_t prime, smt_int order) {
  smt_int factors[MOST_FACTORS];
  factorize(order, factors);
  for (uint64_t base = 2;; base++) {
    uint64_t root = power(base, (prime - 1) / (uint64_t)order, prime);
    const smt_int *p = factors;
    while (*p && power(root, (uint64_t)(order / *p), prime) != 1) p++;
    if (!*p) return root;
  }
}

static uint64_t image(double x, const uint64_t *twos, uint64_t prime) {
  int exponent;
  uint64_t mantissa = (uint64_t)ldexp(frexp(fabs(x), &exponent), DBL_MANT_DIG);
  return times(x < 0 ? prime - mantissa : mantissa, twos[exponent - LOWEST_EXPONENT], prime);
}

static uint64_t root_power(const residues *self, uint64_t exponent) {
  return times(self->roots[exponent % FINE], self->roots[FINE + exponent / FINE], self->prime);
}

static smt_status reduce_entries(const smt_matrix *a, residues *self) {
  smt_axes axes = smt_axes_of(a->grid);
  smt_int order = 4;
  for (int k = 0; k < axes.count; k++) order = lcm(order, smt_max(1, axes.sizes[k]));
  self->order = order;
  uint64_t prime = (UINT64_C(1) << 60) / (uint64_t)order * (uint64_t)order + 1;
  while (!is_prime(prime)) prime += (uint64_t)order;
  self->prime = prime;
  SMT_SCRATCH(uint64_t, twos, a->context, EXPONENTS);
  self->roots = smt_allocate(a->context, FINE + 1 + order / FINE, sizeof(uint64_t));
  self->values = smt_allocate(a->context, a->values.rows, sizeof(uint64_t));
  self->slots = smt_allocate(a->context, a->values.rows, sizeof(smt_int));
  if (!self->roots || !self->values || !self->slots) return SMT_NO_MEMORY;
  uint64_t root = primitive_root(prime, order);
  twos[0] = self->roots[0] = 1;
  for (int k = 1; k < EXPONENTS; k++) twos[k] = 2 * twos[k - 1] % prime;
  for (smt_int k = 1; k <= FINE + order / FINE; k++) {
    if (k == FINE) root = power(root, FINE, prime);
    self->roots[k] = k == FINE ? 1 : times(self->roots[k - 1], root, prime);
  }
  for (smt_int k = 0; k < a->values.rows; k++) {
    smt_complex z = smt_get(a->values, k);
    if (z == 0) continue;
    uint64_t imaginary = cimag(z) == 0 ? 0
                                       : times(root_power(self, (uint64_t)order / 4),
                                               image(cimag(z), twos, prime), prime);
    self->values[self->count] = (image(creal(z), twos, prime) + imaginary) % prime;
    self->slots[self->count++] = smt_stored_slot(a, k);
  }
  return SMT_OK;
}

smt_int smt_mode_turns(const smt_axes *axes, smt_int mode, smt_int entry, smt_int parts) {
  smt_int turns = 0;
  for (const smt_int *n = axes->sizes; n < axes->sizes + axes->count; mode /= *n, entry /= *n++)
    turns +=
        (smt_int)times((uint64_t)(mode % *n), (uint64_t)(entry % *n), (uint64_t)*n) * (parts / *n);
  return turns % parts;
}

static bool vanishes(const residues *self, const smt_axes *axes, smt_int mode) {
  uint64_t sum = 0;
  for (smt_int k = 0; k < self->count; k++) {
    smt_int turns = smt_mode_turns(axes, mode, self->slots[k], self->order);
    uint64_t root = root_power(self, (uint64_t)(turns > 0 ? self->order - turns : 0));
    sum = (sum + times(self->values[k], root, self->prime)) % self->prime;
  }
  return sum == 0;
}

enum { LARGE, TINY, VISITED };

/* Marks the conjugates of a frequency as visited, and says whether all of them are tiny. */
static bool visit_family(const smt_axes *axes, smt_int mode, bool is_complex, char *marks) {
  smt_int order = 1, at[SMT_MOST_AXES], step[SMT_MOST_AXES], factors[MOST_FACTORS];
  for (int k = 0; k < axes->count; mode /= axes->sizes[k++]) {
    at[k] = mode % axes->sizes[k];
    order = lcm(order, axes->sizes[k] / gcd(axes->sizes[k], at[k]));
  }
  smt_int stride = is_complex && order % 4 == 0 ? 4 : order % 2 == 0 ? 2 : 1;
  for (int k = 0; k < axes->count; k++) step[k] = stride * at[k] % axes->sizes[k];
  factorize(order, factors);
  bool all_tiny = true;
  for (smt_int j = 1; j <= order; j += stride) {
    const smt_int *p = factors + (stride > 1);
    while (*p && j % *p != 0) p++;
    smt_int place = 0;
    for (int k = axes->count - 1; k >= 0; k--) {
      place = place * axes->sizes[k] + at[k];
      at[k] += step[k] - (at[k] + step[k] >= axes->sizes[k] ? axes->sizes[k] : 0);
    }
    if (!*p) all_tiny = all_tiny && marks[place] != LARGE, marks[place] = VISITED;
  }
  return all_tiny;
}

smt_status smt_periodic_regularity(const smt_matrix *a, smt_array eigenvalues,
                                   smt_regularity *result) {

  smt_axes axes = smt_axes_of(a->grid);
  SMT_SCRATCH(char, marks, a->context, a->rows);
  SMT_OBJECT(residues, self, a->context, destroy_residues);
  const smt_complex *values = eigenvalues.data;
  double rounding = 64 * DBL_EPSILON * smt_norm1(a->values), work = 0;
  for (smt_int k = 0; k < a->rows; k++)
    marks[k] = smt_abs2(values[k]) <= rounding * rounding ? TINY : LARGE;
  for (smt_int k = 0; k < a->rows; k++) {
    if (marks[k] != TINY) continue;
    if (!visit_family(&axes, k, smt_is_complex(a->type), marks)) continue;
    if (!self->prime) SMT_TRY(reduce_entries(a, self));
    if (vanishes(self, &axes, k)) return *result = SMT_PROVED_SINGULAR, SMT_OK;
    work += (double)self->count;
    if (work > most_work) return SMT_OK;
    SMT_TRY(smt_report(a->context, "singularity test", (double)k / (double)a->rows,
                       20 * (double)self->count));
  }
  *result = SMT_PROVED_REGULAR;
  return SMT_OK;
}
