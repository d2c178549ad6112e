/* The harness of the C tests: each is a function, and the program ends with the counts. */
#ifndef SMT_TESTS_CHECK_H
#define SMT_TESTS_CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "smt.h"

#ifdef __SANITIZE_ADDRESS__
enum { SANITIZED = 1 };
#else
enum { SANITIZED = 0 };
#endif

static int passed, failed, broken_checks;

#define CHECK(condition)                                                                           \
  ((condition) ? (void)0                                                                           \
               : (void)(broken_checks++, printf("%s:%d: %s\n", __FILE__, __LINE__, #condition)))

#define TEST(function) (broken_checks = 0, function(), count_test(#function))

static inline void count_test(const char *name) {
  if (broken_checks) printf("FAILED %s\n", name);
  *(broken_checks ? &failed : &passed) += 1;
}

static inline int finish_tests(void) {
  printf("%d passed, %d failed\n", passed, failed);
  return failed > 0;
}

/* For a claim that changes the process, or may hang it. */
static inline bool holds_in_child(bool (*claim)(void)) {
  int status = -1;
  fflush(stdout);
  pid_t child = fork();
  if (child == 0) alarm(60), _exit(!claim());
  return waitpid(child, &status, 0) == child && status == 0;
}

/* An allocator that counts, misaligns its blocks, and refuses request number `refused`. */
typedef struct ledger {
  long requests, refused;
  size_t bytes;
} ledger;

static inline void *ledger_allocate(void *user, size_t bytes) {
  ledger *books = user;
  if (++books->requests == books->refused) return NULL;
  books->bytes += bytes;
  return (char *)malloc(bytes + 1) + 1;
}

static inline void ledger_release(void *user, void *block, size_t bytes) {
  ((ledger *)user)->bytes -= bytes;
  free((char *)block - 1);
}

static inline smt_allocator ledger_allocator(ledger *books) {
  return (smt_allocator){ledger_allocate, ledger_release, books};
}

#endif
