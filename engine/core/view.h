/* A part of a column-major array, perhaps transposed, and the BLAS's product on those. */
#pragma once

#include "core/array.h"

typedef enum smt_turn { SMT_AS_IS, SMT_TRANSPOSED, SMT_ADJOINT } smt_turn;

/* The sizes are those before the turn. */
typedef struct smt_view {
  smt_array array;
  smt_int stride;
  smt_turn turn;
} smt_view;

static inline smt_view smt_whole(smt_array a) { return (smt_view){a, a.rows, SMT_AS_IS}; }
static inline smt_view smt_row_range(smt_array a, smt_int first, smt_int count) {
  return (smt_view){{a.type, count, a.cols, smt_address(a, first)}, a.rows, SMT_AS_IS};
}
static inline smt_view smt_block_of(smt_array a, smt_int top, smt_int left, smt_int rows,
                                    smt_int cols) {
  return (smt_view){{a.type, rows, cols, smt_address(a, top + left * a.rows)}, a.rows, SMT_AS_IS};
}
static inline smt_view smt_turn_view(smt_turn turn, smt_view a) { return a.turn = turn, a; }

/* c = alpha a b + beta c. The caller has called smt_require_lapack_size(). */
void smt_view_product(double alpha, smt_view a, smt_view b, double beta, smt_view c);
/* The lower triangle of c += alpha a^T a, likewise, for real doubles that are not turned. */
void smt_view_add_gram(double alpha, smt_view a, smt_view c);
/* to = from. Only `from` may be turned. */
void smt_view_copy(smt_view from, smt_view to);
