/* Determinants, spectra and functions of a Toeplitz matrix, as entries of its smt_algorithms. */
#pragma once

#include "analysis/partial/search.h"
#include "kinds/toeplitz/square/square.h"

smt_status smt_toeplitz_regularity(const smt_matrix *a, smt_regularity *result);

smt_determinant_algorithm smt_toeplitz_determinant;

smt_status smt_require_definite_toeplitz(const smt_problem *problem);
smt_status smt_series_exponential(smt_matrix *a, smt_matrix **result);
smt_status smt_displaced_exponential(smt_matrix *a, smt_matrix **result);
smt_status smt_toeplitz_eigen(const smt_problem *problem, bool hermitian, bool vectors,
                              smt_decomposition *out);
smt_status smt_windowed_wave(smt_matrix *t, bool at_smallest, smt_array v);
smt_status smt_slepian_pairs(const smt_search *s, smt_decomposition *parts);
/* These two also serve a Hankel matrix. */
smt_status smt_symbol_bound(const smt_search *s, double *bound);
const smt_shifter *smt_toeplitz_shifter(const smt_search *s);
