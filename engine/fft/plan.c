#include "fft/plan.h"

#include <fftw3.h>

#include "fft/planner.h"

struct smt_plan {
  smt_context *context;
  size_t charge; /* for the tables that FFTW keeps */
  smt_type type;
  void *forward, *backward;
};

/* Beyond this many points, timing one candidate would outlast the planner's time limit. */
enum { LONGEST_MEASURED = 1 << 17 };

const char *smt_fftw_version(void) { return fftw_version; }

#define FFTW(type, function, ...)                                                                  \
  (smt_is_single(type) ? fftwf_##function(__VA_ARGS__) : fftw_##function(__VA_ARGS__))
#define FFTW_PLAN(type, function, ...)                                                             \
  (smt_is_single(type) ? (void *)fftwf_plan_guru64_##function(__VA_ARGS__)                         \
                       : (void *)fftw_plan_guru64_##function(__VA_ARGS__))

static void destroy_plan(void *object) {
  smt_plan *plan = object;
  smt_lock_planner();
  if (plan->forward) FFTW(plan->type, destroy_plan, plan->forward);
  if (plan->backward) FFTW(plan->type, destroy_plan, plan->backward);
  smt_unlock_planner();
  smt_refund(plan->context, plan->charge);
}

static void *plan_locked(smt_plan_shape shape, int sign, void *in, void *out, unsigned flags) {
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

static void *plan_direction(smt_plan_shape shape, int sign, void *in, void *out, bool measure) {
  smt_host_planning hosts = smt_borrow_planner(smt_is_single(shape.type), measure);
  void *plan = plan_locked(shape, sign, in, out,
                           (sign == FFTW_FORWARD ? FFTW_PRESERVE_INPUT : FFTW_DESTROY_INPUT) |
                               (measure ? FFTW_MEASURE : FFTW_ESTIMATE));
  smt_return_planner(hosts);
  return plan;
}

/* An upper estimate of the twiddles of both directions, and of the buffers that some plans take
 * while they run. */
static size_t table_bytes(smt_plan_shape shape) {
  return 8192 + 3 * (size_t)(shape.rows + shape.cols) * smt_element_size(shape.type);
}

smt_status smt_plan_new(smt_context *context, smt_plan_shape shape, smt_plan **result) {
  SMT_OBJECT(smt_plan, plan, context, destroy_plan);
  plan->context = context, plan->type = shape.type;
  SMT_TRY(smt_charge(context, table_bytes(shape))); /* FFTW would abort if they did not fit */
  plan->charge = table_bytes(shape);
  SMT_ARRAY(in, context, shape.type, shape.rows + 2, shape.cols * shape.batch);
  SMT_ARRAY(out, context, shape.type, shape.rows + 2, shape.cols * shape.batch);
  bool measure =
      context->settings.measure_plans && shape.rows * shape.cols * shape.batch <= LONGEST_MEASURED;
  plan->forward = plan_direction(shape, FFTW_FORWARD, in.data, out.data, measure);
  plan->backward = plan_direction(shape, FFTW_BACKWARD, out.data, in.data, measure);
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

bool smt_suits_plans(const void *array) { return fftw_alignment_of((double *)array) == 0; }
