/* A matrix as lines of delimited text. */
#include "files.h"

static int format_table(call *c) {
  smt_matrix *a = smt_dense_operand(c, 1, "the matrix");
  char delimiter = smt_string_argument(c, 2, "the delimiter", NULL)[0], text[SMT_NUMBER_SIZE];
  luaL_Buffer buffer;
  luaL_buffinit(c->L, &buffer);
  for (smt_int k = 0, cols = smt_cols(a); k < smt_rows(a) * cols; k++) {
    if (k % REPORT_INTERVAL == REPORT_INTERVAL - 1)
      smt_report_progress(c, "write", (double)k / (double)(smt_rows(a) * cols));
    smt_scalar z;
    smt_entry(a, k / cols, k % cols, &z);
    smt_format_number(c->owner, z.re, 0, text);
    luaL_addstring(&buffer, text);
    if (smt_has_complex_type(a)) {
      smt_format_number(c->owner, z.im, 0, text);
      if (text[0] != '-') luaL_addchar(&buffer, '+');
      luaL_addstring(&buffer, text);
      luaL_addchar(&buffer, 'j'); /* both Matlab and NumPy read this */
    }
    luaL_addchar(&buffer, (char)(k % cols == cols - 1 ? '\n' : delimiter));
  }
  luaL_pushresult(&buffer);
  return 1;
}

const function_spec smt_line_functions[] = {{"format", format_table, 0, ANY, "smt.write"}, {0}};
