/* Numbers as text, whatever the host's locale. Reading takes a point or a comma as the decimal
 * mark, and reports which it met; it also takes Fortran's exponents and the complex forms 1+2i, 1 +
 * 2j, (1+2j) and (1, 2). */
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "binding.h"

enum { LONGEST_NUMBER = 1100 }; /* the exact decimal form of any double fits */

void smt_format_number(const state *owner, double x, int digits, char *text) {
  if (!isfinite(x)) {
    snprintf(text, SMT_NUMBER_SIZE, "%s", isnan(x) ? "NaN" : x > 0 ? "Inf" : "-Inf");
    return;
  }
  locale_t host = uselocale(owner->c_locale);
  snprintf(text, SMT_NUMBER_SIZE, "%.*g", digits > 0 ? digits : 15, x);
  if (digits == 0 && strtod(text, NULL) != x) snprintf(text, SMT_NUMBER_SIZE, "%.17g", x);
  uselocale(host);
}

typedef struct cursor {
  const char *at, *end;
  locale_t locale;
  parsed_number *result;
} cursor;

static bool is_digit_at(const cursor *in, const char *at) {
  return at < in->end && *at >= '0' && *at <= '9';
}

static bool take_one_of(cursor *in, const char *choices) {
  if (in->at == in->end) return false;
  for (; *choices; choices++)
    if (*in->at == *choices) return in->at++, true;
  return false;
}

static bool take_word(cursor *in, const char *word) {
  size_t length = strlen(word);
  if ((size_t)(in->end - in->at) < length || strncasecmp_l(in->at, word, length, in->locale) != 0)
    return false;
  in->at += length;
  return true;
}

static void skip_spaces(cursor *in) {
  while (take_one_of(in, " ")) continue;
}

/* 1 or -1, or 0 if there is none. Typeset tables use the minus sign U+2212. */
static int take_sign(cursor *in) {
  if (is_digit_at(in, in->at)) return 0;
  return take_one_of(in, "+") ? 1 : take_one_of(in, "-") || take_word(in, "\xE2\x88\x92") ? -1 : 0;
}

static int take_digits(cursor *in, char **out) {
  int count = 0;
  for (; is_digit_at(in, in->at); count++) *(*out)++ = *in->at++;
  return count;
}

static bool take_unsigned(cursor *in, bool allow_comma, double *value) {
  char text[LONGEST_NUMBER + 1], *out = text;
  int whole = take_digits(in, &out), fraction = 0;
  if (whole == 0 && take_word(in, "nan")) return *value = NAN, true;
  if (whole == 0 && (take_word(in, "infinity") || take_word(in, "inf")))
    return *value = INFINITY, true;
  bool comma = allow_comma && whole > 0 && is_digit_at(in, in->at + 1) && take_one_of(in, ",");
  if (comma || take_one_of(in, ".")) {
    *(comma ? &in->result->has_comma : &in->result->has_point) = true;
    *out++ = '.';
    fraction = take_digits(in, &out);
  }
  if (whole + fraction == 0) return false;
  in->result->may_be_grouped =
      comma && whole <= 3 && text[0] != '0' && fraction == 3 && in->at == in->end;
  if (take_one_of(in, "eEdDqQ")) {
    *out++ = 'e';
    if (take_sign(in) < 0) *out++ = '-';
    if (take_digits(in, &out) == 0) return false;
  }
  *out = '\0';
  *value = smt_read_double(text, in->locale);
  return isfinite(*value);
}

static bool take_signed(cursor *in, bool allow_comma, double *value) {
  int sign = take_sign(in);
  if (!take_unsigned(in, allow_comma, value)) return false;
  if (sign < 0) *value = -*value;
  return true;
}

static bool take_unit(cursor *in) {
  const char *start = in->at;
  take_one_of(in, "*");
  if (take_word(in, "im") || take_one_of(in, "ijIJ")) return in->result->is_complex = true;
  in->at = start;
  return false;
}

static bool take_complex(cursor *in, bool bracketed) {
  smt_scalar *z = &in->result->value;
  if (!take_signed(in, !bracketed, &z->re)) return false;
  if (in->at == in->end) return !bracketed; /* accountants write (5) for -5 */
  if (take_unit(in)) return *z = (smt_scalar){0, z->re}, true;
  skip_spaces(in);
  if (bracketed && take_one_of(in, ",")) {
    skip_spaces(in);
    return in->result->is_complex = take_signed(in, false, &z->im);
  }
  int sign = take_sign(in);
  skip_spaces(in);
  if (sign == 0 || !take_signed(in, !bracketed, &z->im)) return false;
  z->im *= sign;
  return take_unit(in);
}

bool smt_parse_number(const state *owner, const char *text, size_t length, parsed_number *result) {
  *result = (parsed_number){.value = {0, 0}};
  if (length == 0 || length > LONGEST_NUMBER) return false;
  bool bracketed = length > 2 && text[0] == '(' && text[length - 1] == ')';
  cursor in = {text + bracketed, text + length - bracketed, owner->c_locale, result};
  skip_spaces(&in);
  if (!take_complex(&in, bracketed)) return false;
  skip_spaces(&in);
  return in.at == in.end;
}
