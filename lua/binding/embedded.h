/* The Lua modules and the gallery as text. embed.lua writes the table at build time. */
#ifndef SMT_BINDING_EMBEDDED_H
#define SMT_BINDING_EMBEDDED_H

#include <stddef.h>

typedef struct embedded_module {
  const char *name;
  const unsigned char *source;
  size_t length;
} embedded_module;

/* Ends with a NULL name. */
extern const embedded_module smt_embedded_modules[];

#endif
