/* The C interface, without Lua. */
#include "check.h"

static smt_matrix *column_of(smt_context *context, smt_int n, const double *entries) {
  smt_matrix *column = NULL;
  CHECK(smt_dense(context, SMT_DOUBLE, n, 1, entries, &column) == SMT_OK);
  return column;
}

/* t(k) = 2^-|k| */
static smt_matrix *halving_matrix(smt_context *context, smt_int n) {
  smt_matrix *column = column_of(context, n, NULL), *t = NULL;
  for (smt_int k = 0; k < n; k++) smt_set_entry(column, k, 0, (smt_scalar){pow(0.5, (double)k), 0});
  CHECK(smt_toeplitz(column, NULL, &t) == SMT_OK);
  smt_matrix_release(column);
  return t;
}

static void solves_and_multiplies_back(void) {
  smt_context *context = smt_context_new(NULL);
  smt_matrix *t = halving_matrix(context, 3), *b = column_of(context, 3, (double[]){3, 3, 3});
  smt_matrix *x = NULL;
  double out[3];
  smt_matrix *borrowed = NULL;
  CHECK(smt_solve(t, b, NULL, &x, NULL) == SMT_OK);
  const double *solution = smt_data(x);
  CHECK(fabs(solution[0] - 2) + fabs(solution[1] - 1) + fabs(solution[2] - 2) < 1e-15);
  CHECK(smt_borrow(context, SMT_DOUBLE, 3, 1, out, &borrowed) == SMT_OK);
  CHECK(smt_multiply_into(t, x, borrowed) == SMT_OK && fabs(out[1] - 3) < 1e-15);
  smt_matrix *all[] = {t, b, x, borrowed};
  for (int k = 0; k < 4; k++) smt_matrix_release(all[k]);
  CHECK(smt_memory_used(context) == 0);
  smt_context_release(context);
}

static void fails_with_a_status_and_leaves_the_result_alone(void) {
  smt_context *context = smt_context_new(NULL), *other = smt_context_new(NULL);
  smt_matrix *t = halving_matrix(context, 3), *b = column_of(context, 2, NULL);
  smt_matrix *foreign = column_of(other, 3, NULL), *result = NULL;
  CHECK(smt_multiply(t, b, &result) == SMT_SIZE_MISMATCH);
  CHECK(strstr(smt_message(context), "3 x 3 by 2 x 1"));
  CHECK(smt_solve(t, foreign, NULL, &result, NULL) == SMT_BAD_ARGUMENT);
  CHECK(smt_dense(context, SMT_DOUBLE, SMT_MAX_DIMENSION, SMT_MAX_DIMENSION, NULL, &result) ==
        SMT_NO_MEMORY);
  CHECK(smt_dense(context, SMT_DOUBLE, -1, 1, NULL, &result) == SMT_BAD_ARGUMENT);
  CHECK(smt_set_entry(t, 0, 0, (smt_scalar){0, 0}) == SMT_BAD_ARGUMENT);
  CHECK(result == NULL);
  smt_matrix_release(t), smt_matrix_release(b), smt_matrix_release(foreign);
  smt_context_release(context), smt_context_release(other);
}

static void matrices_outlive_their_context(void) {
  ledger books = {0};
  smt_allocator allocator = ledger_allocator(&books);
  smt_context *context = smt_context_new(&allocator);
  smt_matrix *t = halving_matrix(context, 1500);
  smt_context_release(context);
  double logarithm;
  smt_scalar phase;
  CHECK(smt_log_determinant(t, &logarithm, &phase) == SMT_OK);
  CHECK(fabs(logarithm - 1499 * log(0.75)) < 1e-11 && phase.re == 1);
  smt_matrix_release(t);
  CHECK(books.requests > 0 && books.bytes == 0);
}

static bool refuse(void *user, const char *task, double fraction) {
  (void)task, (void)fraction;
  ++*(int *)user;
  return false;
}

static void cancels_and_keeps_subnormal_numbers(void) {
  smt_context *context = smt_context_new(NULL);
  int reports = 0;
  smt_context_settings(context)->progress = refuse;
  smt_context_settings(context)->progress_user = &reports;
  smt_matrix *t = halving_matrix(context, 4000), *b = column_of(context, 4000, NULL), *x = NULL;
  CHECK(smt_solve(t, b, &(smt_solve_options){"levinson", 0}, &x, NULL) == SMT_CANCELLED);
  volatile double tiny = 1e-310;
  CHECK(reports == 1 && tiny / 2 > 0);
  smt_matrix_release(t), smt_matrix_release(b);
  smt_context_release(context);
}

static void reads_and_writes_only_the_size_of_a_struct(void) {
  smt_context *context = smt_context_new(NULL);
  smt_matrix *t = halving_matrix(context, 3), *b = column_of(context, 3, (double[]){3, 3, 3});
  smt_matrix *x = NULL;
  struct {
    smt_solve_options_ex known;
    double later;
  } longer = {{.size = sizeof longer, .method = "levinson"}, 0};
  smt_solve_info_ex shorter = {.size = offsetof(smt_solve_info_ex, rcond), .rcond = -7};
  CHECK(smt_solve_ex(t, b, &longer.known, &x, &shorter) == SMT_OK);
  CHECK(strcmp(shorter.method, "levinson") == 0 && shorter.rcond == -7);
  CHECK(shorter.size == offsetof(smt_solve_info_ex, rcond));
  smt_matrix_release(x);
  smt_solve_options_ex older = {.size = offsetof(smt_solve_options_ex, damp), .damp = -1};
  CHECK(smt_solve_ex(t, b, &older, &x, NULL) == SMT_OK);
  longer.later = 1;
  CHECK(smt_solve_ex(t, b, &longer.known, &x, NULL) == SMT_BAD_ARGUMENT);
  CHECK(smt_solve_ex(t, b, NULL, &x, &(smt_solve_info_ex){0}) == SMT_BAD_ARGUMENT);
  smt_matrix_release(x);
  smt_iteration_options unsized = smt_iteration_defaults();
  smt_iteration_info outcome;
  CHECK(smt_iterate(SMT_PCG, t, b, &unsized, &x, &outcome, NULL) == SMT_OK);
  CHECK(outcome.flag == SMT_CONVERGED && unsized.tolerance == 1e-6 && outcome.iterations == 2);
  CHECK(strcmp(smt_version(), SMT_VERSION) == 0);
  smt_matrix_release(t), smt_matrix_release(b), smt_matrix_release(x);
  smt_context_release(context);
}

static void takes_zero_iteration_options_for_the_defaults(void) {
  smt_context *own = smt_context_new(NULL);
  smt_matrix *column = NULL, *t = NULL, *x[3] = {NULL};
  smt_dense(own, SMT_DOUBLE, 3, 1, (double[]){4, 1, 0}, &column);
  smt_toeplitz(column, NULL, &t);
  smt_iteration_options_ex options = {.size = sizeof options};
  smt_iteration_info_ex info = {.size = sizeof info};
  smt_iteration_info unsized;
  CHECK(smt_iterate_ex(SMT_PCG, t, column, &options, x, &info, NULL) == SMT_OK);
  CHECK(info.flag == SMT_CONVERGED && fabs(*(double *)smt_data(x[0]) - 1) < 1e-6);
  options.takes_zeros = true;
  CHECK(smt_iterate_ex(SMT_PCG, t, column, &options, x + 1, &info, NULL) == SMT_OK &&
        info.iterations == 0);
  CHECK(smt_iterate(SMT_PCG, t, column, &(smt_iteration_options){0}, x + 2, &unsized, NULL) ==
            SMT_OK &&
        unsized.iterations == 0);
  for (int k = 0; k < 3; k++) smt_matrix_release(x[k]);
  smt_matrix_release(column), smt_matrix_release(t), smt_context_release(own);
}

int main(void) {
  TEST(takes_zero_iteration_options_for_the_defaults);
  TEST(reads_and_writes_only_the_size_of_a_struct);
  TEST(solves_and_multiplies_back);
  TEST(fails_with_a_status_and_leaves_the_result_alone);
  TEST(matrices_outlive_their_context);
  TEST(cancels_and_keeps_subnormal_numbers);
  return finish_tests();
}
