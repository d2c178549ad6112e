/* The discrete Fourier transform of a matrix's columns or rows. */
#include "matrix/matrix.h"

static bool has_real_transform(smt_array x) {
  for (smt_int j = 0; x.rows > 0 && j < x.cols; j++) {
    smt_array column = smt_column(x, j);
    for (smt_int i = 0; i <= x.rows / 2; i++)
      if (smt_get(column, i) != conj(smt_get(column, (x.rows - i) % x.rows))) return false;
  }
  return true;
}

static smt_status transform_columns(smt_context *context, smt_array x, bool inverse, smt_int length,
                                    smt_matrix **result) {
  SMT_ARRAY(resized, context, x.type, length, length == x.rows ? 0 : x.cols);
  smt_zero(resized);
  for (smt_int j = 0; length > 0 && j < resized.cols; j++)
    smt_transfer(smt_slice(x, j * x.rows, smt_min(length, x.rows)), smt_column(resized, j));
  if (length != x.rows) x = resized;
  smt_type type = inverse && has_real_transform(x) ? smt_as_real(x.type) : smt_as_complex(x.type);
  SMT_MATRIX(transformed);
  SMT_TRY(smt_dense_new(context, type, x.rows, x.cols, &transformed));
  SMT_TRY((inverse ? smt_inverse_dft : smt_dft)(context, (smt_grid){x.rows, 1}, x,
                                                smt_entries(transformed)));
  return smt_give(transformed, result);
}

smt_status smt_fft_along(smt_matrix *matrix, bool inverse, smt_int length, int dimension,
                         smt_matrix **result) {
  SMT_TRY(smt_choose_dimension(matrix, &dimension));
  if (length < -1 || length > SMT_MAX_DIMENSION)
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT, "the length cannot be " SMT_INT, length);
  SMT_MATRIX(dense);
  SMT_MATRIX(turned);
  SMT_MATRIX(transformed);
  SMT_TRY(smt_widen_to(&smt_dense_kind, matrix, &dense));
  SMT_TRY(dimension == 1 ? smt_give(dense, &turned) : smt_transpose(dense, false, &turned));
  SMT_TRY(transform_columns(dense->context, smt_entries(turned), inverse,
                            length < 0 ? turned->rows : length, &transformed));
  return dimension == 1 ? smt_give(transformed, result) : smt_transpose(transformed, false, result);
}

smt_status smt_fft(smt_matrix *matrix, bool inverse, smt_matrix **result) {
  return smt_fft_along(matrix, inverse, -1, 0, result);
}
