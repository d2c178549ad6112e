#include "core/view.h"

#include <cblas.h>

void smt_view_product(double alpha, smt_view a, smt_view b, double beta, smt_view c) {
  static const enum CBLAS_TRANSPOSE turns[] = {CblasNoTrans, CblasTrans, CblasConjTrans};
  double scales[] = {alpha, 0, beta, 0};
  float singles[] = {(float)alpha, 0, (float)beta, 0};
  int inner = (int)(a.turn == SMT_AS_IS ? a.array.cols : a.array.rows);
  if (smt_length(c.array) == 0) return;
  for (smt_int j = 0; inner == 0 && j < c.array.cols; j++) {
    smt_array column = smt_slice(c.array, j * c.stride, c.array.rows);
    beta == 0 ? smt_zero(column) : smt_scale(beta, column);
  }
  if (inner == 0) return;
#define GEMM(routine, alpha, beta)                                                                 \
  routine(CblasColMajor, turns[a.turn], turns[b.turn], (int)c.array.rows, (int)c.array.cols,       \
          inner, alpha, a.array.data, (int)a.stride, b.array.data, (int)b.stride, beta,            \
          c.array.data, (int)c.stride)
  switch (c.array.type) {
  case SMT_DOUBLE: GEMM(cblas_dgemm, alpha, beta); break;
  case SMT_COMPLEX: GEMM(cblas_zgemm, scales, scales + 2); break;
  case SMT_SINGLE: GEMM(cblas_sgemm, singles[0], singles[2]); break;
  default: GEMM(cblas_cgemm, singles, singles + 2);
  }
#undef GEMM
}

void smt_view_add_gram(double alpha, smt_view a, smt_view c) {
  cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, (int)a.array.cols, (int)a.array.rows, alpha,
              a.array.data, (int)a.stride, 1, c.array.data, (int)c.stride);
}

void smt_view_copy(smt_view from, smt_view to) {
  for (smt_int j = 0; j < to.array.cols; j++) {
    smt_array column = smt_slice(to.array, j * to.stride, to.array.rows);
    if (from.turn == SMT_AS_IS)
      smt_transfer(smt_slice(from.array, j * from.stride, column.rows), column);
    for (smt_int i = 0; from.turn != SMT_AS_IS && i < column.rows; i++)
      smt_put(column, i, smt_get(from.array, j + i * from.stride));
    if (from.turn == SMT_ADJOINT) smt_conjugate(column);
  }
}
