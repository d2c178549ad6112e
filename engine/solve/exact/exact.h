/* Tells a singular matrix from a nearly singular one, which no rounded pivot can.
 *
 * Floating-point numbers are fractions with a power of two below, so they have exact images modulo
 * an odd prime. Regular modulo the prime means regular. The converse fails for one matrix in as
 * many as the prime. */
#pragma once

#include "solve/problem.h"

enum { SMT_FULLY_TESTED = 1 << 15 }; /* up to this order a Toeplitz matrix is always decided */

/* Each fills `system->regularity`, unless that would take more than about a second. The first
 * serves the kinds with a fast test, and the second all. */
smt_status smt_test_regularity(const smt_problem *problem);
smt_status smt_test_any_regularity(const smt_problem *problem);

/* ---- residues.c: arithmetic modulo a prime of 31 bits ---- */

#define SMT_PRIME UINT64_C(2147483629)

/* The image of z times a fixed power of two that makes every double an integer. */
uint32_t smt_residue(smt_complex z);
uint64_t smt_residue_inverse(uint64_t x);
uint64_t smt_residue_dot(const uint32_t *x, const uint32_t *y, smt_int count);
/* y += factor x. Leaves y congruent and below 2^32, though not always below the prime. */
void smt_residue_axpy(uint32_t factor, const uint32_t *x, uint32_t *y, smt_int count);
