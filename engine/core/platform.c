/* The memory, the stack and the cores that this process may really use. All that the engine takes
 * from Linux and its C libraries is here. Elsewhere the files of /proc and /sys are absent, and
 * POSIX has to do. */
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/machine.h"

#if defined(__linux__) && defined(_GNU_SOURCE)
#define HAS_LINUX 1
#else
#define HAS_LINUX 0
#endif

enum { LINE = 512 };

/* Number `position` on the first line of a file; 0 if there is none, or for "max". */
static double read_number(const char *folder, const char *name, int position) {
  char text[2 * LINE + 64], *rest = text;
  snprintf(text, sizeof text, "%s/%s", folder, name);
  FILE *file = fopen(text, "re");
  if (!file) return 0;
  if (!fgets(text, sizeof text, file)) text[0] = '\0';
  fclose(file);
  long long value = 0;
  for (int k = 0; k <= position; k++) value = strtoll(rest, &rest, 10);
  return value > 0 ? (double)value : 0;
}

static double group_memory(const char *folder) {
  return fmax(read_number(folder, "memory.max", 0),
              read_number(folder, "memory.limit_in_bytes", 0));
}

static double group_cores(const char *folder) {
  double quota = read_number(folder, "cpu.max", 0);
  if (quota > 0) return ceil(quota / fmax(1, read_number(folder, "cpu.max", 1)));
  quota = read_number(folder, "cpu.cfs_quota_us", 0);
  return quota > 0 ? ceil(quota / fmax(1, read_number(folder, "cpu.cfs_period_us", 0))) : 0;
}

static bool lists(const char *controllers, const char *name) {
  for (const char *at = controllers; (at = strstr(at, name)); at++)
    if ((at == controllers || at[-1] == ',') && (at[strlen(name)] == ',' || !at[strlen(name)]))
      return true;
  return false;
}

/* A line of the list is "id:controllers:path", with no controllers in version 2. */
double smt_group_limit(const char *list, const char *mount, bool memory) {
  double least = INFINITY;
  char line[LINE], folder[2 * LINE];
  FILE *file = fopen(list, "re");
  while (file && fgets(line, sizeof line, file)) {
    char *controllers = strchr(line, ':'), *path = controllers ? strchr(++controllers, ':') : NULL;
    if (!path) continue;
    *path++ = '\0';
    path[strcspn(path, "\n")] = '\0';
    if (*controllers && !lists(controllers, memory ? "memory" : "cpu")) continue;
    for (char *slash = path + strlen(path); slash; slash = strrchr(path, '/')) {
      *slash = '\0';
      snprintf(folder, sizeof folder, "%s/%s%s", mount, controllers, path);
      double limit = memory ? group_memory(folder) : group_cores(folder);
      if (limit > 0) least = fmin(least, limit);
    }
  }
  if (file) fclose(file);
  return least;
}

static double own_group_limit(bool memory) {
  return smt_group_limit("/proc/self/cgroup", "/sys/fs/cgroup", memory);
}

/* Fields 0 and 5 of statm count the pages that each of these limits applies to. */
static double room_under(int resource, int field) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return (double)limit.rlim_cur -
         read_number("/proc/self", "statm", field) * (double)sysconf(_SC_PAGESIZE);
}

double smt_address_room(void) {
  return fmax(0, fmin(room_under(RLIMIT_AS, 0), room_under(RLIMIT_DATA, 5)));
}

/* Of a limited address space, some is left to the BLAS, to threads' stacks and to the host. */
size_t smt_machine_memory(void) {
  long pages = 0;
#ifdef _SC_PHYS_PAGES
  pages = sysconf(_SC_PHYS_PAGES);
#endif
  double memory = pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : INFINITY;
  double room = smt_address_room();
  memory = fmin(memory, fmax(room / 4, 0.8 * (room - SMT_BLAS_BUFFER)));
  return (size_t)fmin(fmin(memory, own_group_limit(true)), (double)(SIZE_MAX / 4));
}

size_t smt_stack_room(void) {
#if HAS_LINUX
  static _Thread_local char *lowest;
  static _Thread_local size_t size;
  pthread_attr_t attributes;
  if (!lowest && pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstack(&attributes, (void **)&lowest, &size);
    pthread_attr_destroy(&attributes);
  }
  size_t room = (uintptr_t)__builtin_frame_address(0) - (uintptr_t)lowest;
  return room <= size ? room : 0;
#else
  return 0;
#endif
}

int smt_machine_cores(void) {
  double cores = 1;
#ifdef _SC_NPROCESSORS_ONLN
  cores = (double)sysconf(_SC_NPROCESSORS_ONLN);
#endif
#if HAS_LINUX
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) cores = CPU_COUNT(&allowed);
#endif
  return (int)fmax(1, fmin(cores, own_group_limit(false)));
}

int smt_default_threads(int cores) {
  const char *text = getenv("OMP_NUM_THREADS");
  long wanted = text ? strtol(text, NULL, 10) : 0;
  return wanted > 0 && wanted < cores ? (int)wanted : cores;
}

void smt_ask_for_huge_pages(char *memory, size_t bytes) {
#if HAS_LINUX
  enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };
  size_t lead = (PAGE - (uintptr_t)memory % PAGE) % PAGE;
  if (bytes >= 2 * (size_t)HUGE_PAGE)
    madvise(memory + lead, (bytes - lead) / PAGE * PAGE, MADV_HUGEPAGE);
#else
  (void)memory, (void)bytes;
#endif
}
