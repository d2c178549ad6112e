/* The choice of an exact test, and the one for any matrix: elimination on its residues. */
#include "solve/eigenbasis.h"
#include "solve/exact/exact.h"

/* Modular multiply-adds in about a second, and entries converted in as long. */
static const double most_work = 2e9, most_entries = 2e7;

static smt_status by_elimination(const smt_matrix *a, smt_regularity *result) {
  smt_int n = a->rows;
  double entries = (double)n * (double)n, work = 0;
  if (entries > most_entries || !smt_memory_allows(a->context, 5 * entries)) return SMT_OK;
  SMT_SCRATCH(uint32_t, columns, a->context, n * n);
  SMT_SCRATCH(smt_int, pivot_rows, a->context, n);
  /* Left-looking, so that a low rank shows after a few columns. Each is scaled to a pivot of -1. */
  for (smt_int j = 0; j < n && work <= most_work; j++) {
    uint32_t *column = columns + j * n;
    for (smt_int i = 0; i < n; i++) column[i] = smt_residue(smt_at(a, i, j));
    for (smt_int k = 0; k < j; k++) {
      uint32_t multiple = (uint32_t)(column[pivot_rows[k]] % SMT_PRIME);
      if (multiple != 0) smt_residue_axpy(multiple, columns + k * n, column, n), work += (double)n;
    }
    smt_int row = 0;
    while (row < n && column[row] % SMT_PRIME == 0) row++;
    if (row == n || j == n - 1) {
      *result = row == n ? SMT_PROVED_SINGULAR : SMT_PROVED_REGULAR;
      break;
    }
    uint64_t scale = SMT_PRIME - smt_residue_inverse(column[row] % SMT_PRIME);
    for (smt_int i = 0; i < n; i++) column[i] = (uint32_t)(column[i] * scale % SMT_PRIME);
    pivot_rows[j] = row;
    SMT_TRY(
        smt_report(a->context, "singularity test", (double)j / (double)n, (double)(n * (j + 100))));
  }
  return SMT_OK;
}

static smt_status test(const smt_problem *problem, bool any_kind) {
  smt_matrix *a = problem->a;
  smt_regularity *known = &problem->system->regularity, found = SMT_UNDECIDED;
  const smt_eigenbasis *basis = smt_eigenbasis_of(a);
  smt_status (*own)(const smt_matrix *, smt_regularity *) = smt_algorithms_of(a)->regularity;
  if (*known != SMT_UNTESTED || !(basis || own || (any_kind && a->kind->slot))) return SMT_OK;
  SMT_MATRIX(values);
  if (basis) SMT_TRY(basis->values(a, &values));
  SMT_TRY(basis ? basis->regularity(a, values->values, &found)
                : (own ? own : by_elimination)(a, &found));
  *known = found;
  return SMT_OK;
}

smt_status smt_test_regularity(const smt_problem *problem) { return test(problem, false); }
smt_status smt_test_any_regularity(const smt_problem *problem) { return test(problem, true); }
