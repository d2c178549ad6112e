/* f(A) b without f(A). */
#pragma once

#include "analysis/decomposition.h"

typedef enum smt_scalar_function {
  SMT_EXPONENTIAL,
  SMT_ROOT,
  SMT_INVERSE_ROOT,
  SMT_LOGARITHM,
  SMT_CALLERS
} smt_scalar_function;

typedef struct smt_funm {
  smt_context *context;
  smt_matrix *a; /* finite and in double precision */
  smt_scalar_function f;
  smt_function_options_ex options;
  bool hermitian;
  bool brief;         /* the caller has another way */
  double epsilon;     /* of the data */
  smt_type type;      /* of the work */
  bool needs_complex; /* the caller's function has given a value that the work cannot hold */
} smt_funm;

/* For a unit vector b: a lower bound on the norm of f(A), the error that more steps would remove,
 * and that of rounding. */
typedef struct smt_funm_errors {
  double norm, truncation, rounding;
} smt_funm_errors;

static inline bool smt_has_converged(const smt_funm *job, smt_funm_errors e) {
  return e.truncation <= fmax(job->options.tolerance * e.norm, e.rounding) / 2;
}

/* x is near f(A) b, for a unit vector b. Not converging is no failure. */
typedef smt_status smt_funm_algorithm(smt_funm *job, smt_array b, smt_array x,
                                      smt_funm_errors *errors);

/* ---- values.c ---- */

/* f at real points; NaN where it has no value. */
smt_status smt_function_values(smt_funm *job, smt_array points, smt_array values);
/* Replaces the complex coordinates of unit vectors in a basis of eigenvectors by those of their
 * images, and sets the errors. The eigenvalues are known to `rounding` times the largest. */
smt_status smt_map_coordinates(smt_funm *job, smt_array eigenvalues, double rounding,
                               smt_array coordinates, smt_funm_errors *errors);
/* x = f(H) e(1), for a small H with these eigenpairs. x is complex. */
smt_status smt_map_first_unit(smt_funm *job, smt_array eigenvalues, smt_array vectors, smt_array x,
                              smt_funm_errors *errors);

/* ---- polynomial.c, rational.c and stepping.c ---- */

smt_status smt_by_lanczos(smt_funm *job, smt_int most_steps, smt_array b, smt_array x,
                          smt_funm_errors *errors);
smt_funm_algorithm smt_by_shifted_solves;
/* For the exponential. It does not apply if it would take more than so many steps. */
smt_status smt_by_time_steps(smt_funm *job, double most_steps, smt_array b, smt_array x,
                             smt_funm_errors *errors);

/* ---- projection.c: an orthonormal basis V, and H = V^H A V ---- */

typedef struct smt_projection {
  smt_array basis, h;
  smt_int size;
} smt_projection;

/* With room for as many of `most` vectors, and one more, as the memory cap allows. */
smt_status smt_projection_new(const smt_funm *job, smt_int most, smt_projection **result);
/* Takes the next column of `basis` into H, and leaves its product with A in the one after. */
smt_status smt_project_next(const smt_funm *job, smt_projection *self);
/* Makes the next column a unit vector orthogonal to the others. `length` is what was left of it, or
 * 0. */
smt_status smt_orthonormalize_next(const smt_funm *job, const smt_projection *self, double *length);
/* The leading corner of H, of the order of `out`. */
void smt_copy_projection(const smt_projection *self, smt_array out);
void smt_combine_basis(const smt_projection *self, smt_array weights, smt_array x);
/* x = exp(scale (h - shift I)) e(1), for a small square h. */
smt_status smt_small_exponential(smt_context *context, smt_array h, double shift, double scale,
                                 smt_array x);

/* funm.c: x = A^(1/2) b for a real symmetric matrix. SMT_NOT_APPLICABLE unless that converges,
 * perhaps in a `brief` try. */
smt_status smt_apply_root(smt_matrix *a, smt_type given, bool brief, smt_array b, smt_array x);
