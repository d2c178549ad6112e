#include "fft/plan.h"

#include <errno.h>
#include <fftw3.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

struct smt_plan {
  smt_type type;
  void *forward, *backward;
};

/* Measuring a very long transform would otherwise take minutes. */
static const double measuring_seconds = 2;

/* FFTW's thread-safe planner does not cover wisdom, so smt serializes its own uses. The fork
 * handlers keep a child from inheriting the lock, or a half-made plan, from another thread. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;
static void lock_planner(void) { pthread_mutex_lock(&planner); }
static void unlock_planner(void) { pthread_mutex_unlock(&planner); }

/* The host may plan on its own threads. fftw_cleanup() is never called: it would end its plans. */
__attribute__((constructor)) static void share_planner(void) {
  fftw_make_planner_thread_safe();
  fftwf_make_planner_thread_safe();
  pthread_atfork(lock_planner, unlock_planner, unlock_planner);
}

const char *smt_fftw_version(void) { return fftw_version; }

#define FFTW(type, function, ...)                                                                  \
  (smt_is_single(type) ? fftwf_##function(__VA_ARGS__) : fftw_##function(__VA_ARGS__))
#define FFTW_PLAN(type, function, ...)                                                             \
  (smt_is_single(type) ? (void *)fftwf_plan_guru64_##function(__VA_ARGS__)                         \
                       : (void *)fftw_plan_guru64_##function(__VA_ARGS__))

static void destroy_plan(void *object) {
  smt_plan *plan = object;
  lock_planner();
  if (plan->forward) FFTW(plan->type, destroy_plan, plan->forward);
  if (plan->backward) FFTW(plan->type, destroy_plan, plan->backward);
  unlock_planner();
}

static void *plan_direction(smt_plan_shape shape, int sign, void *in, void *out, unsigned flags) {
  smt_int signal = shape.rows, spectrum = smt_is_complex(shape.type) ? signal : signal / 2 + 1;
  bool forward = sign == FFTW_FORWARD;
  fftw_iodim64 grid[] = {{shape.cols, forward ? signal : spectrum, forward ? spectrum : signal},
                         {shape.rows, shape.batch, shape.batch}};
  fftw_iodim64 batch = {shape.batch, 1, 1};
  int rank = shape.cols > 1 ? 2 : 1;
  const fftw_iodim64 *dims = grid + 2 - rank;
  if (smt_is_complex(shape.type))
    return FFTW_PLAN(shape.type, dft, rank, dims, 1, &batch, in, out, sign, flags);
  if (forward) return FFTW_PLAN(shape.type, dft_r2c, rank, dims, 1, &batch, in, out, flags);
  return FFTW_PLAN(shape.type, dft_c2r, rank, dims, 1, &batch, in, out, flags);
}

smt_status smt_plan_new(smt_context *context, smt_plan_shape shape, smt_plan **result) {
  SMT_OBJECT(smt_plan, plan, context, destroy_plan);
  plan->type = shape.type;
  SMT_ARRAY(in, context, shape.type, shape.rows + 2, shape.cols * shape.batch);
  SMT_ARRAY(out, context, shape.type, shape.rows + 2, shape.cols * shape.batch);
  /* FFTW aborts if its own tables do not fit; a prime length needs several times the data. */
  SMT_TRY(smt_require_memory(context, 64 * (double)(shape.rows + shape.cols)));
  bool measure = context->settings.measure_plans;
  unsigned flags = FFTW_DESTROY_INPUT | (measure ? FFTW_MEASURE : FFTW_ESTIMATE);
  lock_planner();
  if (measure) FFTW(shape.type, set_timelimit, measuring_seconds);
  plan->forward = plan_direction(shape, FFTW_FORWARD, in.data, out.data, flags);
  plan->backward = plan_direction(shape, FFTW_BACKWARD, out.data, in.data, flags);
  if (measure) FFTW(shape.type, set_timelimit, FFTW_NO_TIMELIMIT);
  unlock_planner();
  if (!plan->forward || !plan->backward)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "FFTW cannot plan a " SMT_SIZE " transform",
                    shape.rows, shape.cols);
  *result = smt_retain(plan);
  return SMT_OK;
}

void smt_plan_forward(const smt_plan *plan, void *in, void *out) {
  if (smt_is_complex(plan->type))
    FFTW(plan->type, execute_dft, plan->forward, in, out);
  else
    FFTW(plan->type, execute_dft_r2c, plan->forward, in, out);
}

void smt_plan_backward(const smt_plan *plan, void *in, void *out) {
  if (smt_is_complex(plan->type))
    FFTW(plan->type, execute_dft, plan->backward, in, out);
  else
    FFTW(plan->type, execute_dft_c2r, plan->backward, in, out);
}

/* A wisdom file is FFTW's double-precision wisdom followed by its single-precision wisdom. Either
 * alone, as FFTW's own tools write it, also loads. */
smt_status smt_load_wisdom(smt_context *context, const char *path) {
  FILE *file = fopen(path, "r");
  if (!file && errno == ENOENT) return SMT_OK;
  if (!file) return SMT_FAIL(context, SMT_FILE_ERROR, "cannot read %s: %s", path, strerror(errno));
  bool empty = fgetc(file) == EOF && !ferror(file);
  rewind(file);
  lock_planner();
  bool has_double = fftw_import_wisdom_from_file(file);
  if (!has_double) rewind(file);
  bool has_single = fftwf_import_wisdom_from_file(file);
  unlock_planner();
  fclose(file);
  if (empty || has_double || has_single) return SMT_OK;
  return SMT_FAIL(context, SMT_FILE_ERROR, "%s is not wisdom of this FFTW (%s)", path,
                  fftw_version);
}

smt_status smt_save_wisdom(smt_context *context, const char *path) {
  smt_int size = (smt_int)strlen(path) + 32;
  SMT_SCRATCH(char, draft, context, size);
  snprintf(draft, (size_t)size, "%s.%ld.part", path, (long)getpid());
  lock_planner();
  FILE *file = fopen(draft, "wx");
  bool saved = file != NULL;
  if (file) {
    fftw_export_wisdom_to_file(file);
    fftwf_export_wisdom_to_file(file);
    saved = !ferror(file);
    saved = fclose(file) == 0 && saved && rename(draft, path) == 0;
  }
  int error = errno;
  if (file && !saved) remove(draft);
  unlock_planner();
  if (saved) return SMT_OK;
  return SMT_FAIL(context, SMT_FILE_ERROR, "cannot write %s: %s", path, strerror(error));
}
