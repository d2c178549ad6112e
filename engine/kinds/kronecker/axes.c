/* A Kronecker product of maps, applied one axis at a time. */
#include "core/lapack.h"
#include "core/view.h"
#include "kinds/kronecker/kronecker.h"

/* Each slab goes times the transpose of the map. For an adjoint that is the conjugate, which the
 * BLAS lacks, so the slabs are conjugated instead. */
static smt_status multiply_slabs(smt_context *context, const smt_axis_map *map, smt_array x,
                                 smt_array y) {
  bool conjugates = map->adjoint && smt_is_complex(x.type);
  SMT_TRY(smt_require_lapack_size(context, x.rows, 1));
  SMT_ARRAY(conjugate, context, x.type, x.rows, conjugates ? x.cols : 0);
  if (conjugates) smt_transfer(x, conjugate), smt_conjugate(conjugate), x = conjugate;
  smt_view turned = smt_turn_view(map->adjoint ? SMT_AS_IS : SMT_TRANSPOSED, smt_whole(map->dense));
  for (smt_int k = 0; k * map->cols < x.cols; k++) {
    smt_view_product(1, smt_whole(smt_columns(x, k * map->cols, map->cols)), turned, 0,
                     smt_whole(smt_columns(y, k * map->rows, map->rows)));
    SMT_TRY(smt_report_same(context, "product", (double)x.rows * (double)smt_length(map->dense)));
  }
  if (conjugates) smt_conjugate(y);
  return SMT_OK;
}

/* x is a run of `below` x map.cols slabs, and y one of `below` x map.rows slabs. */
static smt_status along_axis(smt_context *context, const smt_axis_map *map, smt_int below,
                             smt_array x, smt_array y) {
  smt_int lines = smt_length(x) / map->cols, slabs = lines / below;
  if (below == 1) {
    x = smt_shaped(x, map->cols, lines), y = smt_shaped(y, map->rows, lines);
    return map->apply ? map->apply(map->self, map->adjoint, x, y)
                      : smt_gemm(context, map->dense, map->adjoint, x, y);
  }
  x = smt_shaped(x, below, map->cols * slabs), y = smt_shaped(y, below, map->rows * slabs);
  if (!map->apply) return multiply_slabs(context, map, x, y);
  SMT_ARRAY(in, context, x.type, map->cols, lines);
  SMT_ARRAY(out, context, x.type, map->rows, lines);
  for (smt_int k = 0; k < slabs; k++)
    smt_transpose_array(smt_columns(x, k * map->cols, map->cols),
                        smt_columns(in, k * below, below));
  SMT_TRY(map->apply(map->self, map->adjoint, in, out));
  for (smt_int k = 0; k < slabs; k++)
    smt_transpose_array(smt_columns(out, k * below, below),
                        smt_columns(y, k * map->rows, map->rows));
  return SMT_OK;
}

/* The maps that shrink go first, so that nothing in between is larger than both ends. */
smt_status smt_apply_along_axes(smt_context *context, int count, const smt_axis_map *maps,
                                smt_array x, smt_array y) {
  smt_int sizes[SMT_MOST_LEVELS];
  int order[SMT_MOST_LEVELS], steps = 0;
  for (int k = 0; k < count; k++) sizes[k] = maps[k].cols;
  for (int grows = 0; grows < 2; grows++)
    for (int k = 0; k < count; k++)
      if ((maps[k].rows > maps[k].cols) == grows && (maps[k].apply || maps[k].dense.data))
        order[steps++] = k;
  if (steps == 0) smt_transfer(x, y);
  SMT_ARRAY(work, context, x.type, smt_max(smt_length(x), smt_length(y)),
            smt_max(0, smt_min(2, steps - 1)));
  for (int step = 0; step < steps; step++) {
    const smt_axis_map *map = maps + order[step];
    smt_int below = 1;
    for (int k = 0; k < order[step]; k++) below *= sizes[k];
    smt_array next = step + 1 == steps ? y
                                       : smt_slice(work, step % 2 * work.rows,
                                                   smt_length(x) / map->cols * map->rows);
    SMT_TRY(along_axis(context, map, below, x, next));
    x = next, sizes[order[step]] = map->rows;
  }
  return SMT_OK;
}
