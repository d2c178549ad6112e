/* A filter as a cascade of sections, each y with a(0) y(i) + a(1) y(i - 1) + ... = b(0) x(i) + ...
 *
 * The state of a section of order p is what the past adds to the right side of its next p
 * equations. */
#pragma once

#include "matrix/matrix.h"

/* A column for each section, in double precision and divided by its a(0). `type` is that of the
 * data. */
typedef struct smt_sections {
  smt_array b, a;
  smt_type type;
} smt_sections;

static inline void smt_release_sections(const smt_sections *self) {
  smt_release(self->b.data), smt_release(self->a.data);
}
#define SMT_SECTIONS(name) __attribute__((cleanup(smt_release_sections))) smt_sections name = {0}

/* Two vectors are one section; otherwise each row is one. They turn complex with `type`. */
smt_status smt_read_sections(smt_matrix *numerator, smt_matrix *denominator, smt_type type,
                             smt_sections *result);

static inline smt_int smt_section_order(const smt_sections *self) {
  return smt_max(self->b.rows, self->a.rows) - 1;
}

/* ---- biquads.c: sections of order 2 or less that feed back ---- */

/* How many of them follow one another from section `first` on. */
smt_int smt_count_biquads(const smt_sections *self, smt_int first);
/* A column of b(0), b(1), b(2), a(1), a(2) for each section, whatever its order. */
smt_status smt_list_biquads(smt_context *context, const smt_sections *self, smt_array *result);
/* Filters x in place. Each has two numbers of `state`. */
void smt_run_biquads(smt_array biquads, void *state, smt_array x);
