/* A whole signal through a cascade. A section is a convolution and then a recurrence. */
#include "core/machine.h"
#include "core/recurrence.h"
#include "series/filter/sections.h"
#include "series/guarded.h"

/* Samples that stay in the first-level cache while biquads pass over them. */
enum { CHUNK = 2048 };

/* state += sign times the terms of the convolution of c and x that lie beyond x. */
static smt_status add_overhang(smt_context *context, double sign, smt_array c, smt_array x,
                               smt_array state) {
  smt_int reach = smt_min(x.rows, c.rows - 1);
  if (reach == 0) return SMT_OK;
  SMT_ARRAY(terms, context, x.type, c.rows - 1, 1);
  SMT_TRY(smt_guarded_convolution(context, smt_slice(c, 1, terms.rows),
                                  smt_slice(x, x.rows - reach, reach), reach - 1, terms));
  return smt_axpy(sign, terms, state), SMT_OK;
}

static smt_array without_last_zeros(smt_array c) {
  while (c.rows > 1 && smt_get(c, c.rows - 1) == 0) c.rows--;
  return c;
}

/* Section s, from x to y. `states` has no columns if none is wanted. */
static smt_status run_section(smt_context *context, const smt_sections *sections, smt_int s,
                              smt_array states, smt_array x, smt_array y) {
  smt_array b = smt_column(sections->b, s), a = without_last_zeros(smt_column(sections->a, s)),
            taps = smt_slice(b, 0, smt_min(b.rows, x.rows));
  smt_int order = smt_section_order(sections), used = smt_min(order, x.rows);
  SMT_LOCAL smt_recurrence *feedback = NULL;
  SMT_TRY(smt_recurrence_new(context, a, y.rows, &feedback));
  if (x.cols > 1) SMT_TRY(smt_convolution(context, taps, x, 0, y));
  for (smt_int j = 0; j < x.cols; j++) {
    smt_array in = smt_column(x, j), out = smt_column(y, j),
              state = smt_slice(states, j < states.cols ? j * states.rows + s * order : 0, order);
    if (x.cols == 1 || smt_may_hold_strays(taps, in, out))
      SMT_TRY(smt_guarded_convolution(context, taps, in, 0, out));
    if (states.cols > 0) smt_axpy(1, smt_slice(state, 0, used), out);
    if (feedback->order > 0) SMT_TRY(smt_run_recurrence(feedback, (smt_sweep){"filter"}, out, out));
    if (states.cols == 0) continue;
    smt_transfer(smt_slice(state, used, order - used), state);
    smt_zero(smt_slice(state, order - used, used));
    SMT_TRY(add_overhang(context, 1, b, in, state));
    SMT_TRY(add_overhang(context, -1, a, out, state));
  }
  return SMT_OK;
}

/* The same for the biquads from section `first` on. */
static smt_status run_biquads(smt_context *context, smt_array biquads, smt_int first, smt_int order,
                              smt_array states, smt_array x, smt_array y) {
  SMT_ARRAY(own, context, x.type, 2, biquads.cols);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int j = 0; j < x.cols; j++) {
    smt_zero(own);
    for (smt_int s = 0; j < states.cols && s < own.cols; s++)
      smt_transfer(smt_slice(smt_column(states, j), (first + s) * order, order),
                   smt_column(own, s));
    for (smt_int top = 0; top < x.rows; top += CHUNK) {
      smt_array run = smt_slice(smt_column(y, j), top, smt_min(CHUNK, x.rows - top));
      smt_transfer(smt_slice(smt_column(x, j), top, run.rows), run);
      smt_run_biquads(biquads, own.data, run);
      SMT_TRY(smt_report(context, "filter", (double)(j * x.rows + top) / (double)smt_length(x),
                         20 * (double)(run.rows * own.cols)));
    }
    for (smt_int s = 0; j < states.cols && s < own.cols; s++)
      smt_transfer(smt_slice(smt_column(own, s), 0, order),
                   smt_slice(smt_column(states, j), (first + s) * order, 0));
  }
  return SMT_OK;
}

static smt_status run_cascade(smt_context *context, const smt_sections *sections, smt_array states,
                              smt_array x, smt_array y) {
  SMT_LOCAL_ARRAY smt_array biquads = {0};
  SMT_TRY(smt_list_biquads(context, sections, &biquads));
  for (smt_int s = 0, count; s < sections->b.cols; s += smt_max(1, count), x = y) {
    count = smt_count_biquads(sections, s);
    SMT_ARRAY(copy, context, x.type, x.rows, count == 0 && s > 0 ? x.cols : 0);
    if (copy.cols > 0) smt_transfer(x, copy), x = copy;
    SMT_TRY(count > 0 ? run_biquads(context, smt_columns(biquads, s, count), s,
                                    smt_section_order(sections), states, x, y)
                      : run_section(context, sections, s, states, x, y));
    SMT_TRY(smt_report_same(context, "filter", 100 * (double)x.cols));
  }
  return SMT_OK;
}

/* A vector serves every column. */
static smt_status start_states(smt_matrix *given, smt_array states) {
  smt_zero(states);
  if (!given || smt_is_empty(given)) return SMT_OK;
  bool each = given->rows == states.rows && given->cols == states.cols;
  if (!each && !(smt_is_vector(given) && given->rows * given->cols == states.rows))
    return SMT_FAIL(given->context, SMT_SIZE_MISMATCH,
                    "sizes disagree: the state must be " SMT_SIZE
                    ", the order of each section for each column of the signal, not " SMT_SIZE,
                    states.rows, states.cols, SMT_SIZE_OF(given));
  SMT_FULL_ARRAY(entries, given, states.type);
  for (smt_int j = 0; j < (each ? 1 : states.cols); j++)
    smt_transfer(entries, smt_column(states, j));
  return SMT_OK;
}

smt_status smt_filter_from(smt_matrix *numerator, smt_matrix *denominator, smt_matrix *signal,
                           smt_matrix *state, smt_matrix **result, smt_matrix **final_state) {
  smt_context *context = signal->context;
  SMT_TRY(smt_require_same_context(numerator, signal));
  SMT_MATRIX(dense);
  SMT_MATRIX(given);
  SMT_MATRIX(x);
  SMT_MATRIX(y);
  SMT_MATRIX(states);
  SMT_SECTIONS(sections);
  if (state) SMT_TRY(smt_require_same_context(state, signal));
  if (state) SMT_TRY(smt_with_known_type(state, &given));
  SMT_TRY(smt_widen_to(&smt_dense_kind, signal, &dense));
  SMT_TRY(smt_read_sections(numerator, denominator,
                            smt_mixed(dense->type, given ? smt_as_double(given->type) : SMT_DOUBLE),
                            &sections));
  SMT_TRY(smt_with_type(dense, sections.b.type, &x));
  SMT_TRY(smt_matrix_like(x, x->type, &y));
  smt_int length = smt_section_order(&sections) * sections.b.cols;
  /* A row is one signal, unless the state shows that it is one sample of several. */
  bool is_row = x->rows == 1 && !(given && given->rows == length && given->cols == x->cols);
  smt_array in = is_row ? x->values : smt_entries(x);
  SMT_TRY(smt_dense_new(context, x->type, length, state || final_state ? in.cols : 0, &states));
  SMT_TRY(start_states(given, smt_entries(states)));
  if (!smt_is_empty(y))
    SMT_TRY(run_cascade(context, &sections, smt_entries(states), in,
                        smt_shaped(y->values, in.rows, in.cols)));
  SMT_TRY(smt_with_type(y, sections.type, result));
  return final_state ? smt_give(states, final_state) : SMT_OK;
}

smt_status smt_filter_signal(smt_matrix *numerator, smt_matrix *denominator, smt_matrix *signal,
                             smt_matrix **result) {
  return smt_filter_from(numerator, denominator, signal, NULL, result, NULL);
}
