/* Square systems: the algorithms, the dispatcher that tries them and the check that judges them. */
#ifndef SMT_SOLVE_SQUARE_H
#define SMT_SOLVE_SQUARE_H

#include "krylov/krylov.h"
#include "solve/exact/exact.h"

enum {
  SMT_ITERATIVE_FROM = 8192, /* from here a failed try costs little beside doubling */
  SMT_KEPT_WIDTH = 64        /* a matrix keeps factors of up to this many entries per row */
};

/* Orders up to which dense LU takes about a second, and about a minute. */
enum { SMT_AFFORDABLE_LU = 1 << 12, SMT_LARGEST_LU = 1 << 14 };
/* Above this `rcond`, every answer that passes the check has about the same length. */
#define SMT_AMBIGUOUS_RCOND 1e-14
/* The relative residual of a consistent system, wherever dense LU reaches it. */
#define SMT_PROMISED_RESIDUAL 1e-10

/* An algorithm fails with SMT_SINGULAR, SMT_NOT_DEFINITE or SMT_INACCURATE to pass the turn on. */
typedef smt_status smt_algorithm(const smt_problem *problem, smt_factor **result);

typedef struct smt_route {
  smt_method method;
  smt_algorithm *factor;
  bool (*applies)(const smt_problem *problem);
  bool (*is_worthwhile)(const smt_problem *problem); /* for "auto"; NULL for always */
  bool stable;     /* backward stable as a rule, so that estimates may use it unchecked */
  bool conclusive; /* a large residual from it shows that a small one is out of reach */
  bool entrywise;  /* its answers are right entry by entry, and are left as they are */
  bool has_pivots; /* its factor may know the determinant */
  bool slow;       /* a large order takes minutes */
  bool auto_only;  /* another row has the same algorithm, and serves a call by name */
  /* Optional: a stable determinant at about the route's cost, where its factor gives none or costs
   * more. */
  smt_status (*determinant)(const smt_problem *problem, smt_determinant_estimate *result);
} smt_route;

/* In routes.c. The row that ends them has no `factor`. */
extern const smt_route smt_routes[];
bool smt_is_chosen(const smt_route *route, const smt_problem *problem, smt_method method);

smt_algorithm smt_spectrum_factor, smt_lu_factor, smt_band_factor, smt_triangular_factor,
    smt_dense_triangular_factor, smt_superfast_factor, smt_iterative_factor, smt_levinson_factor,
    smt_pivoted_factor, smt_pivoted_each_time, smt_floored_svd_factor, smt_doubling_factor,
    smt_hierarchical_factor, smt_tight_hierarchical_factor, smt_brief_iterative_factor,
    smt_given_iterative_factor, smt_suggested_iterative_factor, smt_jacobi_iterative_factor,
    smt_diagonal_factor;

/* Conditions that the dispatchers and the determinant share. */
static inline bool smt_stored_problem(const smt_problem *p) { return p->a->kind->slot != NULL; }
static inline bool smt_composite_problem(const smt_problem *p) { return !smt_stored_problem(p); }
static inline bool smt_diagonal_problem(const smt_problem *p) { return smt_is_diagonal(p->a); }

static inline bool smt_toeplitz_problem(const smt_problem *p) { return smt_is_toeplitz(p->a); }
static inline bool smt_triangular_problem(const smt_problem *p) {
  return smt_toeplitz_problem(p) && (p->system->band.lower == 0 || p->system->band.upper == 0);
}
static inline bool smt_dense_triangular_problem(const smt_problem *p) {
  return smt_is_dense(p->a) && (p->system->band.lower == 0 || p->system->band.upper == 0);
}
static inline bool smt_two_level_problem(const smt_problem *p) {
  return p->a->kind == &smt_toeplitz2_kind;
}
static inline bool smt_convolution_problem(const smt_problem *p) {
  return smt_toeplitz_problem(p) || smt_two_level_problem(p);
}

static inline smt_status smt_give_factor(smt_factor *factor, smt_factor **result) {
  *result = smt_retain(factor);
  return SMT_OK;
}

static inline bool smt_passes_turn(smt_status status) {
  return status == SMT_SINGULAR || status == SMT_NOT_DEFINITE || status == SMT_INACCURATE ||
         status == SMT_RANK_DEFICIENT;
}

/* ---- dispatch.c ---- */

smt_status smt_solve_square(const smt_problem *problem, smt_method method, smt_array b, smt_array x,
                            smt_solve_info_ex *info);
smt_status smt_make_factor(const smt_route *route, const smt_problem *problem, smt_factor **factor);

smt_status smt_fail_singular(const smt_problem *problem);

/* ---- second_opinion.c ---- */

/* With a numerically singular matrix, improves an answer that passed the check with a large
 * residual. `first` is the route that gave it. */
smt_status smt_seek_second_opinion(const smt_problem *problem, const smt_route *first, smt_array b,
                                   smt_array x, smt_solve_info_ex *info);

/* ---- check.c ---- */

/* Solves, checks the backward error and refines; SMT_INACCURATE if that does not get there. */
smt_status smt_checked_solve(const smt_problem *problem, const smt_factor *factor, smt_array b,
                             smt_array x, smt_solve_info_ex *info);
/* Sets the worst column's backward error and residual; `r` receives the residuals. */
smt_status smt_measure_answer(const smt_problem *problem, smt_array b, smt_array x, smt_array r,
                              smt_solve_info_ex *info);
/* Good to a digit or two, for estimates. */
smt_status smt_rough_solve(const smt_problem *problem, const smt_factor *factor, smt_array b,
                           smt_array x);

/* ---- condition.c ---- */

/* The reciprocal condition number: in the 1-norm, or for the kinds that compose in the 2-norm. */
smt_status smt_estimate_rcond(const smt_problem *problem, const smt_factor *factor, double *rcond);

/* ---- accelerated.c ---- */

typedef struct smt_factor_map {
  const smt_problem *problem;
  const smt_factor *factor;
} smt_factor_map;

smt_linear_map smt_map_of_factor(smt_factor_map *pair);
/* A factor that runs GMRES with the given one as its preconditioner. */
smt_status smt_accelerate(const smt_problem *problem, smt_factor *rough, smt_factor **result);

/* ---- inverse_formula.c ---- */

/* The inverse of a Toeplitz matrix from the two columns of `generators`: x and y of
 * inverse_formula.c. */
smt_status smt_formula_factor(const smt_problem *problem, smt_array generators,
                              smt_factor **result);
/* The same from a recursion that found the matrix definite, with the product of its pivots. */
smt_status smt_definite_factor(const smt_problem *problem, smt_array generators,
                               smt_big_number determinant, smt_factor **result);
/* The right-hand sides whose solutions are those generators. */
void smt_generator_equations(const smt_matrix *toeplitz, smt_array sides);
/* Any multiple of x may be added to y. The shortest y leaves the least cancellation. */
void smt_shorten_generator(smt_array generators);
/* Sets y from x, for a Hermitian matrix whose x(0) is not zero. */
void smt_definite_generators(smt_array generators);

/* ---- refined_formula.c ---- */

/* smt_formula_factor() for rough generators, which it improves in place. The product of the
 * `pivots` that came with them, if any, becomes the determinant if they were nearly right. */
smt_status smt_refined_formula(const smt_problem *problem, smt_array generators,
                               const smt_big_number *pivots, smt_factor **result);

/* ---- hierarchical.c ---- */

/* Whether the memory cap has room for each of its two factors. */
bool smt_loose_tree_fits(const smt_problem *problem);
bool smt_tight_tree_fits(const smt_problem *problem);
/* From a tight factorization, in a third of the memory that keeping one takes. */
smt_status smt_hierarchical_determinant(const smt_problem *problem,
                                        smt_determinant_estimate *result);

/* ---- pivoted.c ---- */

/* The `solve` of a factor that keeps nothing. */
smt_status smt_eliminate_anew(const smt_factor *factor, const smt_problem *problem, smt_array b,
                              smt_array x);

/* ---- schur.c ---- */

/* Both are for a Hermitian positive definite Toeplitz matrix. */
smt_status smt_schur_cholesky(const smt_matrix *t, smt_array factor);
smt_status smt_schur_determinant(const smt_problem *problem, smt_determinant_estimate *result);
smt_status smt_fail_indefinite(const smt_matrix *a, smt_int order);

/* ---- svd.c, spectrum.c and diagonal.c ---- */

/* A pseudoinverse of any shape, damped by `problem->damp`. */
typedef struct smt_pseudoinverse {
  smt_factor factor;
  bool truncated; /* some singular values counted as zero */
} smt_pseudoinverse;

smt_algorithm smt_svd_pseudoinverse, smt_spectrum_pseudoinverse, smt_diagonal_pseudoinverse;

/* Singular values up to these fractions of the largest count as zero: for the rounding errors of a
 * factorization, as in Matlab's pinv, and for those of data in single precision, which are
 * independent. */
static inline double smt_rounding_tolerance(const smt_matrix *a) {
  return (double)smt_max(a->rows, a->cols) * DBL_EPSILON;
}
static inline double smt_data_tolerance(const smt_problem *p) {
  return p->system->single ? sqrt((double)smt_max(p->a->rows, p->a->cols)) * FLT_EPSILON : 0;
}
static inline double smt_rank_tolerance(const smt_problem *p) {
  return fmax(smt_rounding_tolerance(p->a), smt_data_tolerance(p));
}

#endif
