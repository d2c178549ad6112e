/* All that the binding takes from Linux and its C libraries, each with a way that needs only POSIX.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "binding.h"

#if defined(__linux__) && defined(_GNU_SOURCE)

double smt_read_double(const char *text, locale_t locale) { return strtod_l(text, NULL, locale); }

static int open_nameless(void) { return memfd_create("smt", MFD_CLOEXEC); }

#else

double smt_read_double(const char *text, locale_t locale) {
  locale_t host = uselocale(locale);
  double value = strtod(text, NULL);
  uselocale(host);
  return value;
}

static int open_nameless(void) {
  FILE *file = tmpfile();
  if (!file) return -1;
  int descriptor = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
  fclose(file);
  return descriptor;
}

#endif

int smt_nameless_file(void) {
  int low = open_nameless();
  if (low < 0) return -1;
  int descriptor = fcntl(low, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(low);
  return descriptor;
}
