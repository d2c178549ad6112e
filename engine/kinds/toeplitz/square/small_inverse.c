/* A small Toeplitz matrix is quickest to invert outright, in O(n^2) steps that all vectorize.
 *
 * Levinson's recursion gives f and g with T f = pivot e(0) and T g = pivot e(n - 1). Then (Trench
 * 1964)
 *
 *     B(i, j) = B(i - 1, j - 1) + (f(i) g(n - 1 - j) - g(i - 1) f(n - j)) / pivot
 *
 * is the inverse, whose norm gives the condition number itself. Neither step is stable, so the
 * inverse must undo a product with a probe, or the routes that pivot have their turn. */
#include "kinds/toeplitz/square/square.h"

/* The largest order; from there a further solve is faster by transforms. Vectors are padded to
 * whole tiles. */
enum { LARGEST = 128, TILE = 8, ROOM = LARGEST + TILE };

typedef struct inverse {
  smt_factor factor;
  smt_int n, pitch;
  void *entries,
      *diagonals; /* B, and the slots of T with a tile of zeros; both follow this struct */
} inverse;

#define SMT_TEMPLATE "kinds/toeplitz/square/small_inverse.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

/* What the probe may miss by, and the `rcond` from which refinement then converges at once. */
static const double allowed_miss = 1e-7, least_rcond = 1e-7;

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const inverse *self = (const inverse *)factor;
  for (smt_int j = 0; j < b.cols; j++)
    (smt_is_complex(b.type) ? multiply_small_z : multiply_small_d)(
        self->n, self->entries, self->pitch, NULL, smt_column(b, j).data, smt_column(x, j).data);
  return (void)problem, SMT_OK;
}

static void find_residual(const smt_factor *factor, smt_array b, smt_array x, smt_array r) {
  const inverse *self = (const inverse *)factor;
  const void *first_column = smt_address((smt_array){b.type, 0, 1, self->diagonals}, self->n - 1);
  for (smt_int j = 0; j < b.cols; j++)
    (smt_is_complex(b.type) ? multiply_small_z
                            : multiply_small_d)(self->n, first_column, -1, smt_column(b, j).data,
                                                smt_column(x, j).data, smt_column(r, j).data);
}

static smt_status small_factor(const smt_problem *problem, smt_factor **result) {
  SMT_MATRIX(t);
  SMT_TRY(smt_expand(problem->a, &t));
  smt_int n = t->rows, pitch = smt_divide_up(n, TILE) * TILE;
  size_t size = smt_element_size(t->type), front = (sizeof(inverse) + 63) / 64 * 64;
  SMT_LOCAL inverse *self =
      smt_allocate(problem->context, 1, front + (size_t)((n + 2) * pitch + TILE) * size);
  if (!self) return SMT_NO_MEMORY;
  char *entries = (char *)self + front;
  *self = (inverse){{.solve = solve, .residual = find_residual, .roughly_right = true},
                    n,
                    pitch,
                    entries,
                    entries + (size_t)(n * pitch) * size};
  double miss = (smt_is_complex(t->type) ? invert_small_z : invert_small_d)(self, t->values.data);
  if (!(miss <= allowed_miss && self->factor.rcond >= least_rcond)) return SMT_NOT_APPLICABLE;
  return smt_give_factor(&self->factor, result);
}

/* Order 2 gains nothing, and from twice its width a band has faster routes. */
static bool is_small(const smt_problem *p) {
  smt_int n = p->a->rows;
  return n > 2 && n <= LARGEST && n <= 24 + 2 * (p->system->band.lower + p->system->band.upper);
}

const smt_route smt_small_inverse_route = {SMT_BY_LEVINSON, small_factor, NULL, is_small,
                                           .brief = true};
