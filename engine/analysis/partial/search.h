/* The search for a few eigenpairs of a Hermitian map M, from its products.
 *
 * M is A for the largest eigenvalues or those near a target, -A for the smallest, and for singular
 * values K^H K or its negative, where K is A or, if that is wide, its adjoint. Lanczos's process
 * runs on B, which is M itself or, with a shift, (pole I - M)^-1. */
#pragma once

#include "analysis/decomposition.h"
#include "analysis/partial/basis.h"

/* What a shifter has prepared for one pole. */
typedef struct smt_shift {
  const smt_shifter *how;
  double p; /* the pole, or for singular values its root */
  smt_matrix *factors[2];
  void *state; /* a block of the shifter's own */
} smt_shift;

/* A way to multiply by (pole I - M)^-1. */
struct smt_shifter {
  smt_int patience; /* the cycles without progress after which a shift is worth its cost */
  smt_status (*prepare)(const smt_search *s, smt_shift *self); /* may be NULL */
  smt_status (*apply)(const smt_search *s, smt_method method, smt_array x, smt_array y);
  smt_method definite;   /* if any: a method that shows whether the pole lies beyond the spectrum */
  bool prefers_definite; /* that method comes first even where nothing needs proof */
};

struct smt_search {
  smt_context *context;
  smt_matrix *a; /* in double precision. It stands for A times 2^exponent */
  int exponent;
  smt_ranking ranking;
  smt_int wanted, cycles_left;
  bool limited;        /* by the caller, who then wants no dense fallback */
  bool dense_is_quick; /* and will follow a failure */
  double tolerance;
  double norm; /* a lower bound on that of A */

  smt_shift *shift; /* NULL while B is M */
  double pole;
  const smt_shifter *shifter;
  smt_matrix *sides[2]; /* K and K^H, to solve with for the least singular values */
  bool inverts;         /* they are regular enough for the pole 0 */

  /* The first `found` columns of the basis are checked eigenvectors of M. The rest are Lanczos
   * vectors, kept orthogonal to them. */
  smt_int found;
  smt_array basis, left; /* the second for singular values only */
  double *values;
  smt_array image; /* room for K x */
  smt_generator generator;
};

static inline double smt_search_sign(const smt_search *s) {
  return s->ranking.which == SMT_SMALLEST ? -1 : 1;
}
static inline bool smt_seeks_least_singular(const smt_search *s) {
  return s->ranking.singular && s->ranking.which == SMT_SMALLEST;
}
static inline double smt_eigenvalue_sign(const smt_search *s) {
  return s->ranking.singular ? 1 : smt_search_sign(s);
}
static inline bool smt_is_interior(const smt_search *s) { return s->ranking.which == SMT_NEAREST; }

/* The residual that an eigenvector of M with this value may have. */
static inline double smt_allowed_residual(const smt_search *s, double value) {
  double allowed = s->tolerance * s->norm;
  return s->ranking.singular
             ? allowed * fmax(sqrt(fmax(smt_search_sign(s) * value, 0)), allowed / 4)
             : allowed;
}

/* ---- search.c ---- */

/* The Lanczos vectors of one cycle, for so many wanted pairs. */
static inline smt_int smt_cycle_length(smt_int wanted) { return smt_max(2 * wanted, wanted + 24); }
/* Takes the fields up to `tolerance`. SMT_INACCURATE if it does not converge. */
smt_status smt_search_pairs(smt_search problem, bool vectors, smt_decomposition *parts);
/* y = B x */
smt_status smt_search_apply(const smt_search *s, smt_array x, smt_array y);
/* A random unit vector that is orthogonal to `basis`. */
smt_status smt_random_direction(smt_search *s, smt_array basis, smt_array v);

/* ---- thick_restart.c ---- */

typedef struct smt_round {
  smt_int converged;        /* leading Ritz vectors, which follow the found ones in the basis */
  double top, top_residual; /* the leading Ritz value of B */
  double lowest;            /* and the least */
  bool overshot;            /* an eigenvalue that is not found lies beyond the pole */
} smt_round;

/* From a random start, until `wanted` pairs converge or `cycles` are spent. */
smt_status smt_lanczos_round(smt_search *s, smt_int wanted, smt_int cycles, smt_round *result);
/* Whether B, apart from the pairs found, surely has no eigenvalue from `threshold` on. False if it
 * has one, or if so many steps cannot tell. */
smt_status smt_rule_out(smt_search *s, double threshold, smt_int steps, bool *ruled_out);

/* ---- shift.c ---- */

/* NULL if no shift is worth its cost. */
smt_status smt_choose_shifter(const smt_search *s, const smt_shifter **how);
/* With `prove`, SMT_NOT_DEFINITE if a factorization shows the pole to be inside the spectrum. */
smt_status smt_move_pole(smt_search *s, double pole, bool prove);
smt_status smt_apply_shift(const smt_search *s, smt_array x, smt_array y);

/* y = the pseudoinverse of K, or of K^H, times x. */
smt_status smt_solve_side(const smt_search *s, bool adjoint, smt_array x, smt_array y);

/* For a Hermitian matrix, by its own solver. */
smt_status smt_shift_factors(const smt_search *s, smt_shift *self);
smt_status smt_solve_shifted(const smt_search *s, smt_method method, smt_array x, smt_array y);
/* A factorization takes less than one cycle. */
enum { SMT_SOLVER_PATIENCE = 2 };
