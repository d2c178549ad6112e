"""Current SciPy on volumes, edges and channels: levels_peer.py WORK N [P] prints the best time in seconds."""
import sys
import timeit

import numpy
from scipy import fft, sparse
from scipy.sparse.linalg import LinearOperator, cg, splu

normal = numpy.random.default_rng(1).standard_normal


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
        def product(x):
            image = numpy.einsum("kij,kj->ki", spectra, fft.rfft(x.reshape(n, p), length, axis=0))
            return fft.irfft(image, length, axis=0)[:n].ravel()

        return LinearOperator((n * p, n * p), product, dtype=float)

    def solve():
        matrix = fft.rfft(numpy.concatenate([column, 0 * column[:1], column[:0:-1]]), axis=0)
        optimal = ((n - lags) * column + lags * numpy.roll(column[::-1], 1, axis=0)) / n
        inverse = operator(numpy.linalg.inv(fft.rfft(optimal, axis=0)), n)
        assert cg(operator(matrix, 2 * n), b, rtol=1e-14, M=inverse)[1] == 0

    return solve


def stencil(n):
    weights = [[-0.4, -1, 0.1], [-0.7, 5, -0.7], [0.1, -1, -0.4]]
    matrix = sum(weights[i][j] * sparse.kron(sparse.eye(n, k=1 - j), sparse.eye(n, k=1 - i))
                 for i in range(3) for j in range(3)).tocsc()
    return lambda: numpy.log(abs(splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).U.diagonal())).sum()


print(min(timeit.repeat(globals()[sys.argv[1]](*map(int, sys.argv[2:])), number=1, repeat=3)))
