/* A route is an algorithm together with when to use it. Each is defined beside its algorithm, each
 * kind lists its own in order, and one loop tries them: for square systems, for least squares, for
 * the stable retry and for determinants. */
#pragma once

#include "solve/problem.h"

/* Makes a factor, or for least squares a corrector, whose first member is one. */
typedef smt_status smt_algorithm(const smt_problem *problem, smt_factor **result);
typedef bool smt_condition_on(const smt_problem *problem);
typedef smt_status smt_determinant_algorithm(const smt_problem *problem,
                                             smt_determinant_estimate *result);

struct smt_route {
  smt_method method;
  smt_algorithm *factor;
  smt_condition_on *applies;       /* NULL for always */
  smt_condition_on *is_worthwhile; /* likewise: it beats the routes after it, so "auto" tries it */
  bool brief;                      /* a cheap first try, which a call by name passes over */

  /* The rest is for square systems. */
  bool stable;     /* backward stable as a rule, so that estimates may use it unchecked */
  bool conclusive; /* a large residual from it shows that a small one is out of reach */
  smt_condition_on
      *is_cheap_retry; /* whether a conclusive one serves the stable retry; NULL if so */
  bool entrywise;      /* its answers are right entry by entry, and are left as they are */
  bool has_pivots;     /* its factor may know the determinant; or else, optionally: */
  smt_determinant_algorithm *determinant;
  smt_int redoes_determinant_to; /* the order up to which it replaces an unstable determinant */
};

/* One search through a list of routes: the first member of the caller's struct. */
typedef struct smt_attempt smt_attempt;
struct smt_attempt {
  smt_status (*run)(smt_attempt *self, const smt_route *route);
  const smt_problem *problem;
  smt_method method;
  const smt_route *after; /* if this is in the list, the search starts behind it */
  bool over;              /* set by `run` when no later route could do better */
  bool stalled;           /* likewise, when the last to fail was an iteration */
  int tried;
};

/* Runs each route that is chosen, until one succeeds or fails for a cause that another would meet
 * too. Returns the last status. The list ends with NULL; an algorithm in it twice runs once. */
smt_status smt_try_routes(const smt_route *const *routes, smt_attempt *attempt);
smt_status smt_make_factor(const smt_route *route, const smt_problem *problem, smt_factor **factor);

/* Whether a failure leaves hope for the next route. */
static inline bool smt_passes_turn(smt_status status) {
  return status == SMT_SINGULAR || status == SMT_NOT_DEFINITE || status == SMT_INACCURATE ||
         status == SMT_RANK_DEFICIENT || status == SMT_NOT_APPLICABLE;
}

static inline smt_status smt_give_factor(smt_factor *factor, smt_factor **result) {
  *result = smt_retain(factor);
  return SMT_OK;
}

static inline bool smt_is_stored(const smt_problem *p) { return p->a->kind->slot != NULL; }
static inline bool smt_is_composite(const smt_problem *p) { return !smt_is_stored(p); }
static inline bool smt_has_one_side(const smt_problem *p) {
  return p->a->kind->band && (p->system->band.lower == 0 || p->system->band.upper == 0);
}
