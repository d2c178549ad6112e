#include "solve/route.h"

static bool is_chosen(const smt_route *route, const smt_attempt *attempt) {
  if (route->applies && !route->applies(attempt->problem)) return false;
  if (attempt->method != SMT_BY_AUTO) return route->method == attempt->method && !route->brief;
  return !route->is_worthwhile || route->is_worthwhile(attempt->problem);
}

static bool is_repeat(const smt_route *const *routes, int index, const smt_attempt *attempt) {
  for (int k = 0; k < index; k++)
    if (routes[k]->factor == routes[index]->factor && is_chosen(routes[k], attempt)) return true;
  return false;
}

smt_status smt_try_routes(const smt_route *const *routes, smt_attempt *attempt) {
  int first = 0;
  for (int k = 0; attempt->after && routes[k]; k++)
    if (routes[k] == attempt->after) first = k + 1;
  smt_status status = SMT_NOT_APPLICABLE;
  for (int k = first; routes[k] && smt_passes_turn(status) && !attempt->over; k++) {
    if (!is_chosen(routes[k], attempt) || is_repeat(routes, k, attempt)) continue;
    attempt->tried++;
    status = attempt->run(attempt, routes[k]);
  }
  return status;
}

smt_status smt_make_factor(const smt_route *route, const smt_problem *problem,
                           smt_factor **factor) {
  SMT_TRY(route->factor(problem, factor));
  (*factor)->route = route;
  return SMT_OK;
}
