/* Runs another program to its end. Its streams are files in memory, so no pipe can fill or break.
 */
#ifndef SMT_BINDING_PROCESS_H
#define SMT_BINDING_PROCESS_H

#include "files.h"

/* Replaces the string on top of the stack, which is the program's input, by its output. Raises with
 * what it wrote to stderr if it fails, and names the `package` if it is absent. */
void smt_run_program(call *c, char *const *words, const char *package);

#endif
