/* FFTW's one planner, which smt shares with its host. */
#pragma once

#include <stdbool.h>

/* The lock that the host's planning takes too. It nests. */
void smt_lock_planner(void);
void smt_unlock_planner(void);

/* The host's settings, while smt's are in force. */
typedef struct smt_host_planning {
  bool single, measure;
  int threads;
  double time_limit;
} smt_host_planning;

/* Locks the planner of one precision, for plans on one thread that take little time to measure. */
smt_host_planning smt_borrow_planner(bool single, bool measure);
void smt_return_planner(smt_host_planning hosts);
