"""The peers from PyPI: peers.py WORK ARGUMENTS... prints the best time in seconds.

Each function below makes a problem and returns what solves it, or several ways of which the fastest counts.
"""
import sys
import timeit

import ducc0
import numpy
import scipy
from scipy import fft, linalg, signal, sparse
from scipy.sparse.linalg import LinearOperator, cg, expm_multiply, splu, spsolve
from scipy.sparse.linalg import svds as arpack_svds

generator = numpy.random.default_rng(1)
normal = generator.standard_normal


def product(n):
    edges, x = (normal(n), normal(n)), normal(n)
    return lambda: linalg.matmul_toeplitz(edges, x)


def solve(n):
    edges, b = (normal(n), normal(n)), normal(n)
    return lambda: linalg.solve_toeplitz(edges, b)


def periodic(rows, cols, threads):
    """ducc0 with a cached spectrum, into arrays that exist."""
    x = normal((cols, rows) if cols > 1 else rows)
    y, spectrum = x.copy(), ducc0.fft.r2c(x)
    kernel = spectrum.copy()

    def work():
        numpy.multiply(ducc0.fft.r2c(x, out=spectrum, nthreads=threads), kernel, out=spectrum)
        ducc0.fft.c2r(spectrum, lastsize=rows, forward=False, out=y, nthreads=threads, allow_overwriting_input=True)

    return work


def ducc_fft(n):
    x, y = normal(n) + 1j * normal(n), numpy.zeros(n, complex)
    return lambda: ducc0.fft.c2c(x, out=y)


def complex_fft(n):
    x = normal(n) + 1j * normal(n)
    return lambda: fft.fft(x)


def real_fft(n):
    x = normal(n)
    return lambda: fft.fft(x)


def convolve(n):
    image, kernel = normal((n, n)), normal((65, 65))
    return [lambda way=way: way(image, kernel, mode="same") for way in (signal.fftconvolve, signal.oaconvolve)]


def conv(n):
    x, kernel = normal(10**6), normal(n)
    return [lambda way=way: way(x, kernel) for way in (signal.convolve, signal.oaconvolve)]


def lfilter(n):
    x, b, a = normal(n), normal(9), 0.5 ** numpy.arange(9)
    return lambda: signal.lfilter(b, a, x)


def recurrence(n, width):
    x, a = normal(n), numpy.r_[2.1, -(0.5 ** numpy.arange(1, width + 1))]
    return lambda: signal.lfilter([1], a, x)


def eigenvalues(n):
    reversal = linalg.toeplitz(normal(n), normal(n))[::-1].copy()
    return [lambda way=way: way(reversal) for way in (linalg.eigvalsh, numpy.linalg.eigvalsh)]


def exponential(kind, n, scale):
    matrix = (normal((n, n)) if kind == "dense" else linalg.toeplitz(normal(n), normal(n))) * (scale / n**0.5)
    return lambda: linalg.expm(matrix)


def svds(n):
    """ARPACK on the Hankel matrix of ten sinusoids, by FFT with a cached spectrum."""
    series = normal(n) + sum(numpy.sin(0.1 * j * numpy.arange(n)) * (1 + j / 10) for j in range(1, 11))
    rows, length = n // 2, fft.next_fast_len(n, real=True)
    spectrum = fft.rfft(series, length)

    def times(x):
        return fft.irfft(spectrum * fft.rfft(x.ravel()[::-1], length), length)[len(x) - 1:n]

    hankel = LinearOperator((rows, n + 1 - rows), times, times, dtype=float)
    return lambda: arpack_svds(hankel, 20, tol=1e-10, random_state=1)


def poisson(m):
    second = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (m, m))
    matrix, ones = sparse.kronsum(second, second).tocsc(), numpy.ones(m * m)
    return lambda: spsolve(matrix, ones)


def jump_diffusion(n):
    """The generator of timing.jump_diffusion, by FFT with a cached spectrum, on a call's payoff."""
    lags = numpy.arange(n)
    column, row = numpy.exp(-lags / 300) / 1000, numpy.exp(-lags / 200) / 1000
    column[0], column[1], row[1] = -1000.5, column[1] + 495, row[1] + 505
    spectrum = fft.rfft(numpy.r_[column, 0, row[:0:-1]])

    def by(factors):
        return lambda x: fft.irfft(factors * fft.rfft(x.ravel(), 2 * n))[:n]

    matrix = LinearOperator((n, n), by(spectrum), by(spectrum.conj()), dtype=float)
    payoff = numpy.maximum(numpy.linspace(-1, 1, n), 0)
    return lambda: expm_multiply(matrix, payoff, traceA=n * column[0])


def volume(n):
    shape, x = (2 * n,) * 3, normal((n,) * 3)
    spectrum = fft.rfftn(normal(shape))
    return lambda: fft.irfftn(spectrum * fft.rfftn(x, shape), shape)[:n, :n, :n].copy()


def reflective(n):
    """The eigenvalues are given, and the answer is not checked."""
    b, values = normal((n, n)), normal((n, n))
    return lambda: fft.idctn(fft.dctn(b, norm="ortho") * values / (values**2 + 1e-4), norm="ortho")


def channels(n, p):
    """PCG to full accuracy with the optimal block circulant, on the matrix of timing.channels."""
    lags, near = numpy.arange(n)[:, None, None], 0.5 ** abs(numpy.subtract.outer(range(p), range(p)))
    column, b = 0.9**lags * near + (1.0 + lags) ** -0.8 * numpy.eye(p), normal(n * p)

    def operator(spectra, length):
        def times(x):
            image = numpy.einsum("kij,kj->ki", spectra, fft.rfft(x.reshape(n, p), length, axis=0))
            return fft.irfft(image, length, axis=0)[:n].ravel()

        return LinearOperator((n * p, n * p), times, dtype=float)

    def work():
        matrix = fft.rfft(numpy.concatenate([column, 0 * column[:1], column[:0:-1]]), axis=0)
        optimal = ((n - lags) * column + lags * numpy.roll(column[::-1], 1, axis=0)) / n
        inverse = operator(numpy.linalg.inv(fft.rfft(optimal, axis=0)), n)
        assert cg(operator(matrix, 2 * n), b, rtol=1e-14, M=inverse)[1] == 0

    return work


def stencil(n):
    weights = [[-0.4, -1, 0.1], [-0.7, 5, -0.7], [0.1, -1, -0.4]]
    matrix = sum(weights[i][j] * sparse.kron(sparse.eye(n, k=1 - j), sparse.eye(n, k=1 - i))
                 for i in range(3) for j in range(3)).tocsc()
    return lambda: numpy.log(abs(splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).U.diagonal())).sum()


def likelihood(kernel, n, missing):
    """celerite2 is given its model, and the times of the readings. Each run makes the process afresh."""
    from celerite2 import GaussianProcess, terms

    model = {
        "exponential": lambda: terms.RealTerm(a=1, c=1 / 50),
        "Matern": lambda: terms.Matern32Term(sigma=1, rho=30 * 3**0.5),
        "periods": lambda: terms.ComplexTerm(a=1, b=0, c=1 / 200, d=0.3)
        + terms.ComplexTerm(a=0.5, b=0, c=1 / 80, d=0.05),
    }[kernel]
    times = numpy.flatnonzero(generator.random(n) >= float(missing)).astype(float)
    series, noise = normal(len(times)), numpy.full(len(times), 0.01)

    def work():
        process = GaussianProcess(model())
        process.compute(times, diag=noise, check_sorted=False)
        return process.log_likelihood(series)

    return work


def expression(n, text):
    names = {**vars(numpy), "x": normal(n), "y": normal(n), "p": numpy.exp(normal(n))}
    names["mask"], code = (names["x"] > 0) * 1.0, compile(text, "work", "eval")
    return lambda: eval(code, names)


def load(path):
    return lambda: numpy.load(path)


def csv(path):
    import pandas

    return lambda: pandas.read_csv(path)


def best_time(work):
    timer = timeit.Timer(work)
    once = timer.timeit(1)
    if once > 2:
        return once
    once = min(once, timer.timeit(1))
    batch = max(1, int(0.004 / once))
    repeats = max(1, min(200, int(0.6 / (once * batch))))
    return min(once, min(timer.repeat(repeats, batch)) / batch)


def solve_files(*paths):
    """For the accuracy table: the column, the row and the right-hand side, then the place for the answer."""
    column, row, right = (numpy.load(path).ravel() for path in paths[:3])
    try:
        numpy.save(paths[3], linalg.solve_toeplitz((column, row), right))
    except numpy.linalg.LinAlgError:
        return 0
    return 1


def main(name, *words):
    if name == "version":
        return f"NumPy {numpy.__version__}, SciPy {scipy.__version__}, ducc0 {ducc0.__version__}"
    if name == "file":
        return solve_files(*words)
    ways = globals()[name](*(int(word) if word.isdigit() else word for word in words))
    return min(map(best_time, ways if isinstance(ways, list) else [ways]))


print(main(*sys.argv[1:]))
