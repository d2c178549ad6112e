/* Solves a Toeplitz system with the engine alone.
 *
 *     cc solve.c $(pkg-config --cflags --libs smt) -o solve
 */
#include <smt.h>
#include <stdio.h>

int main(void) {
  const double entries[] = {2, 2, 1}, right[] = {1, 2, 3};
  smt_context *context = smt_context_new(NULL);
  if (!context) return 1;

  smt_matrix *column = NULL, *t = NULL, *b = NULL, *x = NULL;
  smt_solve_info info = {0};
  smt_status status = smt_dense(context, SMT_DOUBLE, 3, 1, entries, &column);
  if (status == SMT_OK) status = smt_dense(context, SMT_DOUBLE, 3, 1, right, &b);
  if (status == SMT_OK) status = smt_toeplitz(column, NULL, &t);
  if (status == SMT_OK) status = smt_solve(t, b, NULL, &x, &info);

  if (status == SMT_OK) {
    const double *solution = smt_data(x);
    printf("x = %g %g %g, backward error %.0e\n", solution[0], solution[1], solution[2],
           info.backward_error);
  } else {
    fprintf(stderr, "%s\n", smt_message(context));
  }
  smt_matrix_release(x);
  smt_matrix_release(b);
  smt_matrix_release(t);
  smt_matrix_release(column);
  smt_context_release(context);
  return status != SMT_OK;
}
