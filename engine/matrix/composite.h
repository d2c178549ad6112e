/* What lazy matrices and Kronecker products share. Their parts are immutable, and so are they. */
#pragma once

#include "matrix/matrix.h"

/* Deeper nesting would risk the stack, and more products come only from doubling in a loop. */
enum { SMT_MOST_DEPTH = 100, SMT_MOST_LEAVES = 4096 };

typedef struct smt_composite {
  int depth, leaves; /* of the expression, with each use of a part counted */
  double work;       /* of a product with one column */
  double size;       /* what smt_entry_size() gives */
  bool holds_operator, may_cancel;
} smt_composite;

/* The same for any matrix. */
smt_composite smt_summary(const smt_matrix *a);
/* Two factors of opposite scale would leave the range between them. This power of two, moved from
 * the first to the second, makes them alike; it is 0 where both are safe or err to one side. */
int smt_imbalance(double first, double second, smt_type type);
/* Adds a part, apart from its size. */
void smt_include(smt_composite *whole, const smt_matrix *part);
smt_status smt_require_manageable(smt_context *context, smt_composite whole);

/* These leave `*result` NULL unless a kind that composes has a rule for it. */
smt_status smt_composed_sum(smt_matrix *a, double sign, smt_matrix *b, smt_matrix **result);
smt_status smt_composed_product(smt_matrix *a, smt_matrix *b, smt_matrix **result);
