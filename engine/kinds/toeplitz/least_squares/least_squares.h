/* Least squares with a Toeplitz matrix. ../algorithms.c puts the routes in order. */
#pragma once

#include "kinds/kinds.h"
#include "solve/least_squares/normal_equations.h"

extern const smt_route smt_narrow_band_qr_route, smt_wide_band_qr_route, smt_widest_band_qr_route,
    smt_seminormal_route, smt_loose_augmented_route, smt_tight_augmented_route,
    smt_pivoted_augmented_route;

/* A loose tree takes as long, for each row and column, as the seminormal equations for this many
 * entries of the normal matrix. */
enum { SMT_TREE_ROW_COST = 16000 };

/* augmented.c, which also serves block Toeplitz matrices. */
smt_condition_on smt_takes_loose_augmented_tree, smt_tight_augmented_tree_fits;
smt_algorithm smt_tight_tree_corrector;
