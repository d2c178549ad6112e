/* The commonest numbers of a table, read without strtod and rounded as correctly. */
#ifndef SMT_BINDING_DECIMAL_H
#define SMT_BINDING_DECIMAL_H

#include "files.h"

/* Reads a number such as -1.25e3 from the start of a text, and returns where it ends. NULL leaves
 * the text to smt_parse_number(). */
const char *smt_read_decimal(const char *at, const char *end, parsed_number *result);

#endif
