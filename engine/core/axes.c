#include "core/axes.h"

smt_grid smt_grid_of(smt_axes axes) {
  smt_grid grid = {axes.sizes[0], smt_volume(smt_later_axes(axes))};
  for (int k = 1; k + 1 < axes.count && grid.cols > 0; k++)
    grid.splits[k - 1] = (int32_t)axes.sizes[k];
  return grid;
}

smt_int smt_volume(smt_axes axes) {
  smt_int volume = 1;
  for (int k = 0; k < axes.count; k++)
    if (__builtin_mul_overflow(volume, axes.sizes[k], &volume) || volume > SMT_MAX_DIMENSION)
      volume = SMT_MAX_DIMENSION + 1;
  return volume;
}

smt_axes smt_stretched(smt_axes axes, smt_int times, smt_int plus) {
  for (int k = 0; k < axes.count; k++) axes.sizes[k] = times * axes.sizes[k] + plus;
  return axes;
}

smt_axes smt_later_axes(smt_axes axes) {
  memmove(axes.sizes, axes.sizes + 1, (size_t)--axes.count * sizeof *axes.sizes);
  return axes;
}

smt_status smt_list_places(smt_context *context, smt_axes from, smt_axes to, smt_int corner,
                           smt_int **result) {
  smt_int count = smt_volume(from), *list = *result = smt_allocate(context, count, sizeof *list);
  if (!list) return SMT_NO_MEMORY;
  for (smt_int first = 0; first < count; first += from.sizes[0])
    for (smt_int i = 0, start = corner + smt_relocate(first, &from, &to); i < from.sizes[0]; i++)
      list[first + i] = start + i;
  return SMT_OK;
}

/* Neighbours along an axis that move together. */
typedef struct run {
  smt_int from, to, count;
  double weight;
} run;

typedef struct copy {
  smt_box from, to;
  const run *starts[SMT_MOST_AXES + 1]; /* the runs of each axis end where the next one's start */
} copy;

static void copy_axis(const copy *self, int axis, smt_int from, smt_int to, double weight) {
  from *= self->from.axes.sizes[axis], to *= self->to.axes.sizes[axis];
  for (const run *r = self->starts[axis]; r < self->starts[axis + 1]; r++) {
    double share = weight * r->weight;
    for (smt_int k = 0; k < r->count; k++) {
      if (axis > 0)
        copy_axis(self, axis - 1, from + r->from + k, to + r->to + k, share);
      else
        smt_add_at(self->to.values, to + r->to + k,
                   share * smt_get(self->from.values, from + r->from + k));
    }
  }
}

static smt_status rearrange(smt_context *context, smt_index_rule *rule, const void *user,
                            bool gathers, copy self) {
  smt_axes asked = gathers ? self.to.axes : self.from.axes;
  smt_int most = 0, count = 0;
  for (int axis = 0; axis < asked.count; axis++) most += asked.sizes[axis];
  SMT_SCRATCH(run, runs, context, most);
  for (int axis = 0; axis < asked.count; self.starts[++axis] = runs + count) {
    self.starts[axis] = runs + count;
    for (smt_int k = 0, other = 0, first = count; k < asked.sizes[axis]; k++) {
      double weight = rule(user, axis, k, &other);
      run next = {gathers ? other : k, gathers ? k : other, 1, weight},
          *last = runs + count - (count > 0);
      if (count > first && last->weight == weight && last->from + last->count == next.from &&
          last->to + last->count == next.to)
        last->count++;
      else if (weight != 0)
        runs[count++] = next;
    }
  }
  smt_zero(self.to.values);
  if (smt_length(self.to.values) > 0) copy_axis(&self, asked.count - 1, 0, 0, 1);
  return smt_report_same(context, "entries", 4 * (double)smt_length(self.to.values));
}

smt_status smt_scatter_box(smt_context *context, smt_index_rule *rule, const void *self,
                           smt_box from, smt_box to) {
  return rearrange(context, rule, self, false, (copy){from, to});
}

smt_status smt_gather_box(smt_context *context, smt_index_rule *rule, const void *self,
                          smt_box from, smt_box to) {
  return rearrange(context, rule, self, true, (copy){from, to});
}

static double about_centre(const void *self, int axis, smt_int k, smt_int *other) {
  const smt_axes *both = self;
  *other = k - both[0].sizes[axis] / 2 + both[1].sizes[axis] / 2;
  return *other >= 0 && *other < both[1].sizes[axis];
}

static double around_start(const void *self, int axis, smt_int k, smt_int *other) {
  const smt_axes *both = self;
  return *other = smt_wrap(k - both[0].sizes[axis] / 2, both[1].sizes[axis]), 1;
}

smt_status smt_recentre(smt_context *context, smt_box kernel, smt_box to) {
  return smt_scatter_box(context, about_centre, (smt_axes[]){kernel.axes, to.axes}, kernel, to);
}

smt_status smt_wrap_kernel(smt_context *context, smt_box kernel, smt_box to) {
  return smt_scatter_box(context, around_start, (smt_axes[]){kernel.axes, to.axes}, kernel, to);
}

smt_axes smt_kernel_reach(smt_box kernel) {
  smt_axes far = {kernel.axes.count};
  smt_int height = kernel.axes.sizes[0];
  for (smt_int line = 0; line * height < smt_length(kernel.values); line++) {
    smt_array column = smt_slice(kernel.values, line * height, height);
    if (smt_largest(column) == 0) continue;
    smt_int first = 0, last = height - 1, rest = line;
    while (smt_get(column, first) == 0) first++;
    while (smt_get(column, last) == 0) last--;
    far.sizes[0] = smt_max(far.sizes[0], smt_max(height / 2 - first, last - height / 2));
    for (int k = 1; k < far.count; rest /= kernel.axes.sizes[k++])
      far.sizes[k] =
          smt_max(far.sizes[k], llabs(rest % kernel.axes.sizes[k] - kernel.axes.sizes[k] / 2));
  }
  return far;
}

smt_status smt_is_even_kernel(smt_context *context, smt_box kernel, double share, bool *even) {
  smt_int count = smt_length(kernel.values), inner = 1;
  double allowed = share * smt_norm1(kernel.values);
  *even = true;
  for (int axis = 0; *even && axis < kernel.axes.count; inner *= kernel.axes.sizes[axis++]) {
    smt_int size = kernel.axes.sizes[axis];
    double change = 0;
    for (smt_int first = 0; first < count; first += inner * size)
      for (smt_int k = 0; 2 * k + 1 < size; k++)
        for (smt_int i = first; i < first + inner; i++)
          change += smt_abs(smt_get(kernel.values, i + k * inner) -
                            smt_get(kernel.values, i + (size - 1 - k) * inner));
    *even = change <= allowed;
  }
  return smt_report_same(context, "entries", 4 * (double)count);
}
