"""celerite2's side of the benchmarks: celerite_peer.py KERNEL N MISSING prints the best time in seconds.

It is given its model, and the times of the readings. Each run makes the process afresh and scores one series.
"""
import sys
import timeit

import celerite2
import numpy
from celerite2 import terms

KERNELS = {
    "exponential": lambda: terms.RealTerm(a=1, c=1 / 50),
    "Matern": lambda: terms.Matern32Term(sigma=1, rho=30 * 3**0.5),
    "periods": lambda: terms.ComplexTerm(a=1, b=0, c=1 / 200, d=0.3) + terms.ComplexTerm(a=0.5, b=0, c=1 / 80, d=0.05),
}


def main(kernel, n, missing):
    generator = numpy.random.default_rng(1)
    times = numpy.flatnonzero(generator.random(int(n)) >= float(missing)).astype(float)
    series, noise = generator.standard_normal(len(times)), numpy.full(len(times), 0.01)

    def score():
        process = celerite2.GaussianProcess(KERNELS[kernel]())
        process.compute(times, diag=noise, check_sorted=False)
        return process.log_likelihood(series)

    batch = max(1, 20000 // int(n))
    return min(timeit.repeat(score, number=batch, repeat=8)) / batch


print(main(*sys.argv[1:]))
