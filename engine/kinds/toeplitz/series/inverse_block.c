/* The Gohberg-Semencul formula: g(0) times the inverse is A A^T - B B^T, where A and B are lower
 * triangular Toeplitz matrices with the first columns g and (0, g(n - 1), ..., g(1)). Their chosen
 * rows are written out a panel of columns at a time. */
#include "core/view.h"
#include "kinds/toeplitz/series/series.h"

enum { PANEL = 256 };

/* Smaller entries of g count for nothing, and their subnormal products would be slow.
 * SMT_FLUSH_SUBNORMALS would not reach the threads of the BLAS. */
static const double negligible_share = 0x1p-200;

/* The first columns of A and B, each after a panel of zeros. */
static void write_generators(smt_array g, smt_array generators) {
  const double *from = g.data;
  double *a = smt_address(generators, PANEL), *b = a + generators.rows;
  smt_zero(generators);
  for (smt_int j = 0; j < g.rows; j++)
    a[j] = fabs(from[j]) < negligible_share * from[0] ? 0 : from[j];
  for (smt_int j = 1; j < g.rows; j++) b[j] = a[g.rows - j];
}

/* A row of A or B in the panel from column `first` on, backwards. */
static smt_array piece_of_row(smt_array generator, smt_int row, smt_int first) {
  return smt_slice(generator, row - first + 1, PANEL);
}

/* The rows that are not all zero from column `first` on. */
static smt_indices reaching(smt_indices rows, smt_int first) {
  while (rows.count > 0 && rows.list[0] < first) rows.list++, rows.count--;
  return rows;
}

static smt_view write_panel(smt_array generator, smt_indices rows, smt_int first, smt_array room) {
  for (smt_int k = 0; k < rows.count; k++)
    smt_transfer(piece_of_row(generator, rows.list[k], first), smt_column(room, k));
  return smt_whole(smt_columns(room, 0, rows.count));
}

static smt_view last_corner(smt_array a, smt_int order) {
  return smt_row_range(smt_columns(a, a.cols - order, order), a.rows - order, order);
}

static smt_status report(smt_context *context, smt_indices rows, smt_int first) {
  return smt_report(context, "loglik", (double)first / (double)(rows.list[rows.count - 1] + 1),
                    PANEL * pow((double)rows.count, 2));
}

double smt_inverse_block_work(smt_indices rows) {
  double work = 0;
  for (smt_int k = 0; k < rows.count; k++)
    work += 2 * (double)(rows.list[k] + PANEL) * (double)(rows.count - k);
  return work;
}

smt_status smt_inverse_block(smt_context *context, smt_array g, smt_indices rows, smt_array block) {
  SMT_ARRAY(generators, context, SMT_DOUBLE, PANEL + g.rows, 2);
  SMT_ARRAY(room, context, SMT_DOUBLE, PANEL, rows.count);
  write_generators(g, generators);
  smt_zero(block);
  double scale = 1 / creal(smt_get(g, 0));
  for (smt_int first = 0; (rows = reaching(rows, first)).count > 0; first += PANEL) {
    for (int side = 0; side < 2; side++)
      smt_view_add_gram(side ? -scale : scale,
                        write_panel(smt_column(generators, side), rows, first, room),
                        last_corner(block, rows.count));
    SMT_TRY(report(context, rows, first));
  }
  return SMT_OK;
}

/* The gradient by a panel is its product with the inverse, which goes back to where the panel's
 * entries came from. */
smt_status smt_add_block_slope(smt_context *context, smt_array g, smt_indices rows,
                               smt_array inverse, double weight, smt_array slope) {
  SMT_ARRAY(generators, context, SMT_DOUBLE, PANEL + g.rows, 2);
  SMT_ARRAY(slopes, context, SMT_DOUBLE, generators.rows, 2);
  SMT_ARRAY(room, context, SMT_DOUBLE, PANEL, rows.count);
  SMT_ARRAY(product, context, SMT_DOUBLE, PANEL, rows.count);
  write_generators(g, generators);
  smt_zero(slopes);
  double scale = weight / creal(smt_get(g, 0));
  smt_add_at(slope, 0, -scale * (double)rows.count);
  for (smt_int first = 0; (rows = reaching(rows, first)).count > 0; first += PANEL) {
    for (int side = 0; side < 2; side++) {
      smt_view_product(1, write_panel(smt_column(generators, side), rows, first, room),
                       last_corner(inverse, rows.count), 0,
                       smt_whole(smt_columns(product, 0, rows.count)));
      for (smt_int k = 0; k < rows.count; k++)
        smt_axpy(1, smt_column(product, k),
                 piece_of_row(smt_column(slopes, side), rows.list[k], first));
    }
    SMT_TRY(report(context, rows, first));
  }
  smt_array by_b = smt_slice(smt_column(slopes, 1), PANEL + 1, g.rows - 1);
  smt_reverse(by_b);
  smt_axpy(2 * scale, smt_slice(slopes, PANEL, g.rows), slope);
  smt_axpy(-2 * scale, by_b, smt_slice(slope, 1, by_b.rows));
  return SMT_OK;
}
