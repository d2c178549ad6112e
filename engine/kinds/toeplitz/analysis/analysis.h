/* Determinants, spectra and functions of a Toeplitz matrix, as entries of its smt_algorithms. */
#ifndef SMT_KINDS_TOEPLITZ_ANALYSIS_ANALYSIS_H
#define SMT_KINDS_TOEPLITZ_ANALYSIS_ANALYSIS_H

#include "kinds/toeplitz/square/square.h"

smt_status smt_toeplitz_regularity(const smt_matrix *a, smt_regularity *result);

smt_determinant_algorithm smt_toeplitz_determinant;

#endif
