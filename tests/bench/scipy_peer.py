"""SciPy's side of the benchmarks: scipy_peer.py WORK N prints the best time in seconds.

`version` prints the version, and `file C R B X` solves a system from .npy files for the accuracy table.
"""
import sys
import timeit

import numpy
import scipy
from scipy import fft, sparse
from scipy.linalg import matmul_toeplitz, solve_toeplitz
from scipy.signal import convolve, fftconvolve, lfilter, oaconvolve
from scipy.sparse.linalg import LinearOperator, expm_multiply, spsolve, svds


def best_time(work):
    timer = timeit.Timer(work)
    once = min(timer.repeat(2, 1))
    batch = max(1, int(0.004 / once))
    repeats = max(2, min(200, int(0.6 / (once * batch))))
    return min(once, min(timer.repeat(repeats, batch)) / batch)


def singular_spectrum(n, noise):
    """ARPACK on the Hankel matrix of ten sinusoids, by FFT with a cached spectrum."""
    series = noise + sum(numpy.sin(0.1 * j * numpy.arange(n)) * (1 + j / 10) for j in range(1, 11))
    rows, length = n // 2, fft.next_fast_len(n, real=True)
    spectrum = fft.rfft(series, length)

    def product(x):
        return fft.irfft(spectrum * fft.rfft(x.ravel()[::-1], length), length)[len(x) - 1:n]

    hankel = LinearOperator((rows, n + 1 - rows), product, product, dtype=float)
    return timeit.timeit(lambda: svds(hankel, 20, tol=1e-10, random_state=1), number=1)


def poisson(m):
    second = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (m, m))
    matrix, ones = sparse.kronsum(second, second).tocsc(), numpy.ones(m * m)
    return min(timeit.repeat(lambda: spsolve(matrix, ones), number=1, repeat=2))


def jump_diffusion(n):
    """The generator of timing.jump_diffusion, by FFT with a cached spectrum, on a call's payoff."""
    lags = numpy.arange(n)
    column, row = numpy.exp(-lags / 300) / 1000, numpy.exp(-lags / 200) / 1000
    column[0], column[1], row[1] = -1000.5, column[1] + 495, row[1] + 505
    spectrum = fft.rfft(numpy.r_[column, 0, row[:0:-1]])

    def by(factors):
        return lambda x: fft.irfft(factors * fft.rfft(x.ravel(), 2 * n))[:n]

    generator = LinearOperator((n, n), by(spectrum), by(spectrum.conj()), dtype=float)
    payoff = numpy.maximum(numpy.linspace(-1, 1, n), 0)
    return timeit.timeit(lambda: expm_multiply(generator, payoff, traceA=n * column[0]), number=1)


def main(work, *words):
    if work == "version":
        return scipy.__version__
    if work == "file":
        column, row, right = (numpy.load(path).ravel() for path in words[:3])
        try:
            numpy.save(words[3], solve_toeplitz((column, row), right))
        except numpy.linalg.LinAlgError:
            return 0
        return 1
    if work == "load":
        return best_time(lambda: numpy.load(words[0]))
    if work == "csv":
        import pandas

        return min(timeit.repeat(lambda: pandas.read_csv(words[0]), number=1, repeat=2))
    n = int(words[0])
    normal = numpy.random.default_rng(1).standard_normal
    if work == "numpy":
        names = {**vars(numpy), "x": normal(n), "y": normal(n), "p": numpy.exp(normal(n))}
        names["mask"], code = (names["x"] > 0) * 1.0, compile(words[1], "work", "eval")
        return best_time(lambda: eval(code, names))
    if work == "conv":
        x, kernel = normal(10**6), normal(n)
        return min(best_time(lambda: function(x, kernel)) for function in (convolve, oaconvolve))
    if work == "filter":
        x, b, a = normal(n), normal(9), 0.5 ** numpy.arange(9)
        return best_time(lambda: lfilter(b, a, x))
    if work in ("poisson", "jump_diffusion"):
        return globals()[work](n)
    if work == "svds":
        return singular_spectrum(n, normal(n))
    if work == "convolve":
        image, kernel = normal((n, n)), normal((65, 65))
        return best_time(lambda: fftconvolve(image, kernel, mode="same"))
    edges, x = (normal(n), normal(n)), normal(n)
    function = {"product": matmul_toeplitz, "solve": solve_toeplitz}[work]
    return best_time(lambda: function(edges, x))


print(main(*sys.argv[1:]))
