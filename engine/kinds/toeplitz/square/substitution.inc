/* Rows begin to end, for a matrix with few diagonals. */
static void NAME(sparse_rows)(const smt_substitution *self, void *column, smt_int begin,
                              smt_int end) {
  const T *terms = self->terms.data, diagonal = (T)self->diagonal;
  T *x = column;
  for (smt_int i = begin; i < end; i++) {
    T rest = x[i];
    for (smt_int k = 0; k < self->terms.rows; k++)
      if (self->lags[k] <= i) rest -= MUL(terms[k], x[i - self->lags[k]]);
    x[i] = IM(diagonal) == 0 ? rest / RE(diagonal) : rest / (T)self->diagonal;
  }
}
