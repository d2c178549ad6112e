/* The manual lists the routes of a Toeplitz matrix in the order that the engine has them. */
#include "check.h"

#include "kinds/kinds.h"
#include "solve/solve.h"

/* Each method once, however many routes in a row have it. */
static void append(char *list, size_t size, const char *method) {
  const char *last = strrchr(list, ' ');
  if (!last || strcmp(last + 1, method) != 0)
    snprintf(list + strlen(list), size - strlen(list), " %s", method);
}

static void compare(const char *heading, const smt_route *const *routes) {
  char line[1000], method[40], listed[600] = "", tried[600] = "";
  FILE *page = fopen("docs/solvers.md", "r");
  CHECK(page != NULL);
  for (bool inside = false; page && fgets(line, sizeof line, page);) {
    if (strncmp(line, "## ", 3) == 0) inside = strncmp(line, heading, strlen(heading)) == 0;
    if (inside && sscanf(line, "| `\"%39[a-z]", method) == 1) append(listed, sizeof listed, method);
  }
  if (page) fclose(page);
  for (; *routes; routes++) append(tried, sizeof tried, smt_method_name((*routes)->method));
  CHECK(strcmp(listed, tried) == 0);
  if (strcmp(listed, tried) != 0) printf("the engine has%s\n", tried);
}

static void the_manual_has_the_order_of_the_routes(void) {
  compare("## Square", smt_toeplitz_algorithms.square);
  compare("## Least squares", smt_toeplitz_algorithms.tall);
}

int main(void) {
  TEST(the_manual_has_the_order_of_the_routes);
  return finish_tests();
}
