-- The manual's entries for the module's functions and types. help.lua describes the format.
return [==[
# Making matrices

= circulant | smt.circulant(c)
The circulant matrix with first column `c`. Its type is `"circulant"`, and its fields are `c`, `dim`
and `ev`, the eigenvalues `fft(c)`.

= toeplitz | smt.toeplitz(c, r) | smt.toeplitz(c) | smt.toeplitz(C)
The `#c` x `#r` Toeplitz matrix with first column `c` and first row `r`; if they disagree in the
corner the column wins, with a warning. With `c` alone it is Hermitian. A circulant `C` is converted.
Its type is `"toeplitz"`, and its fields are `t` (the diagonals from the top right to the bottom
left), `dim1`, `dim2` and `cev` (the eigenvalues of the circulant embedding; `nil` while the
`toeprem` setting is off and `T:toeprem()` has not run).

= hankel | smt.hankel(c, r) | smt.hankel(c)
The Hankel matrix with first column `c` and last row `r`, or zeros below the antidiagonal. Its type
is `"hankel"`, and its fields are `h` (the antidiagonals from the top left), `dim1` and `dim2`.

= toeplitz2 | smt.toeplitz2(kernel, rows, cols [, options])
Convolution of a `rows` x `cols` image, zero outside, with a centred kernel: a square matrix that acts
on the image's vector `X(":")`. The centre of k entries is entry `k // 2 + 1`. Its type is
`"toeplitz2"`, and its fields are `kernel`, `dim`, `rows` and `cols`. The option `boundary` is as for
`toeplitzn`.

= circulant2 | smt.circulant2(kernel, rows, cols)
The same for a periodic image. Its type is `"circulant2"`, and its fields are `c`, `dim`, `ev`,
`rows` and `cols`.

= toeplitzn | smt.toeplitzn(kernel, sizes [, options])
Convolution of an array with 1 to 8 `sizes`. The array and the kernel are stored with the first index
fastest, and the option `shape` lists the kernel's sizes: by default 2 n - 1 for each size n. Its type
is `"toeplitzn"`, and its fields are `kernel`, `shape`, `sizes` and `dim`. With `boundary = "reflect"`
in place of `"zero"`, the array is mirrored about its edges with the edge sample repeated. The type is
then `"reflective"`, with the fields `sizes` and `dim`.

= circulantn | smt.circulantn(kernel, sizes [, options])
The same for a periodic array, with the option `shape`. Its type is `"circulantn"`, and its fields are
`c`, `ev`, `sizes` and `dim`.

= sparse_toeplitz sparse_circulant | smt.sparse_toeplitz(m, n, diagonals) | smt.sparse_circulant(n, diagonals)
A matrix that stores only the given diagonals, such as `{ [-1] = a, [0] = b }`. Positive numbers lie
above the main diagonal. Those of a circulant wrap around, and two that meet are added.

= diagonal | smt.diagonal(v)
The matrix of type `"diagonal"` with `v` on its diagonal, in O(n) memory. Sums, products, powers and
inverses of such stay so, and with another structured kind they are lazy. Its fields are `d` and `dim`.

= block_toeplitz | smt.block_toeplitz(column [, row])
The matrix of type `"block_toeplitz"` from its first block column and first block row, each a list of
p x q blocks or one smt matrix. With `column` alone it is Hermitian. Its fields are `column`, `row`,
`dim1` and `dim2`.

= block_hankel | smt.block_hankel(column, row)
The same of type `"block_hankel"`, from the first block column and the last block row.

= blocks | smt.blocks(rows)
Matlab's `[A B; C D]` as a lazy matrix: `smt.blocks { { A, B }, { C, D } }`. The blocks are of any
kind, and the number 0 is a zero block.

= kron kronecker | smt.kron(A, B, ...)
The matrix of type `"kronecker"` whose blocks are A(i, j) B. The factors are of any kind. It keeps its
type when a multiple of `smt.eye` is added. Its fields are `outer`, `inner`, `shift`, `dim1` and `dim2`.

= lazy | A:lazy()
The same matrix with the type `"lazy"`: its sums, scalings, transposes, submatrices and products with
structured matrices stay unevaluated, and `full` evaluates them. A product with a dense matrix, and a single
row or column, are dense. It keeps the values that its dense operands had. An expression may nest 100 deep and
take 4096 products. Its fields are `dim1` and `dim2`.

= eye | smt.eye(n) | smt.eye(m, n)
The identity as a sparse circulant, so that `T + 0.1 * smt.eye(n)` stays Toeplitz. A rectangular one
is a sparse Toeplitz matrix.

= vector | smt.vector(t) | smt.vector(n, f)
A dense column from a table, a range or another vector, or with entries `f(i)`.

= matrix dense | smt.matrix(rows) | smt.matrix(m, n, f)
A matrix of type `"dense"` from a list of rows, or with entries `f(i, j)`. It is the only kind that
can change. Wherever one is expected a plain table works: a flat one is a column.

= zeros ones rand randn | smt.zeros(m [, n]) | smt.ones(m [, n]) | smt.rand(m [, n]) | smt.randn(m [, n])
Dense zeros, ones, uniform numbers on (0, 1) or standard normal ones. `n` defaults to 1.

= linspace | smt.linspace(a, b [, n])
A column of `n` (100) evenly spaced numbers from `a` to `b`.

= hcat vcat | smt.hcat(...) | smt.vcat(...)
The dense matrix of the arguments side by side, or each below the last.

= seed | smt.seed(k)
-> nil
Restarts smt's own generator from the integer `k`. A new Lua state starts from 0.

= complex i | smt.complex(re, im) | smt.i
-> smt.Complex
A complex scalar, with `.re`, `.im`, the arithmetic operators, `:abs()`, `:angle()` and `:conj()`.
Given real matrices, the complex matrix. Lua's `==` is always false between a number and a complex
scalar.

= operator | smt.operator { rows = m, cols = n, mul = f, adjoint_mul = g }
A matrix of type `"operator"`, known only by its products: `f(x)` is A x and the optional `g(x)` is
A^H x, for a dense column `x`. Products, the iterative solvers, `eigs` and `svds` use those. Anything else first
builds the full matrix from them.

= gallery | smt.gallery(name, ...) | smt.gallery()
-> smt.Matrix | string[]
A test matrix, or the list of their names. `smt.help(name)` gives each one's formula.

= iscirculant istoeplitz | smt.iscirculant(x) | smt.istoeplitz(x)
-> boolean
Whether `x` is a matrix of that type.

# Iterative solves

= pcg minres gmres lsqr | smt.pcg(A, b [, options]) | smt.minres(...) | smt.gmres(...) | smt.lsqr(...)
-> smt.Matrix, table
Return `x, info`. PCG is for Hermitian positive definite matrices, MINRES for Hermitian ones, GMRES
for square ones and LSQR for least squares. With several columns in `b`, `info` is that of the worst,
and `resvec` has a column for each. The options are `tol` (1e-6, relative to |b|), `maxit`
(1000), `x0`, `precond` (a matrix M to solve with, or a function that applies its inverse; LSQR
passes a second argument `true` for the adjoint), `monitor(iteration, relres)` (`false` stops),
`restart` (GMRES; by default what fits in 2^22 entries, and at least 20) and `damp` (LSQR). `info`
has `converged`, `iterations`, `relres` (recomputed from `x`), `resvec` (the residual norms from the
start on) and `flag`: 0 converged, 1 out of iterations or stopped, 2 singular preconditioner, 3
stagnated, 4 breakdown, such as a matrix or preconditioner that is not positive definite. Any flag
but 0 comes with a warning, and `x` is then the last iterate.

= precond strang optimal superoptimal superopt tau | smt.precond(name, A [, options])
A circulant near the square matrix `A`, or a multilevel one for a multilevel `A`. `"strang"` copies the
central diagonals of a Toeplitz matrix. `"optimal"` is the nearest circulant in the Frobenius norm.
`"superoptimal"` (or `"superopt"`) minimizes |I - C^-1 A|, by the `method` `"chan-jin-yeung"` or
`"tyrtyshnikov"`. The last two take any square matrix, and cost O(n log n) for a Toeplitz one. With
`levels = true`, that of a Kronecker product is the Kronecker product of its factors'. `"tau"` is no
circulant: for a real Toeplitz matrix that is symmetric in each level, it is `A` less its Hankel
correction. Its type is `"tau"`, its fields are `sizes` and `dim`, and the sine transform diagonalizes it.

= preconditioners | smt.preconditioners.name = function(A, options) ... end
Adds a preconditioner to `smt.precond`.

# Transforms and time series

= fft ifft | smt.fft(x [, n [, dim]]) | smt.ifft(x [, n [, dim]])
The discrete Fourier transform of a vector, or of each column, and its inverse, with Matlab's signs
and scaling. `n`, which may be `nil`, cuts or pads the input, and `dim` = 2 transforms the rows.
`ifft` of a conjugate-symmetric vector is real.

= conv | smt.conv(a, b [, shape [, options]])
The convolution of two vectors: all of it for `"full"`, the default; the middle `#a` entries for `"same"`;
or those that need no padding for `"valid"`. With `method = "direct"` it is the
plain sum, which is accurate entry by entry.

= xcorr | smt.xcorr(x [, y [, maxlag]])
The sums of x(i + k) conj(y(i)) for the lags k from `-maxlag` to `maxlag`, which defaults to the longer
length less one. `y` defaults to `x`.

= filter | smt.filter(b, a, x) | smt.filter(b, a, x, state)
-> smt.Matrix | smt.Matrix, smt.Matrix
The `y` with a(1) y(i) + a(2) y(i - 1) + ... = b(1) x(i) + b(2) x(i - 1) + ..., for a vector `x` or for
each column. Unless `b` and `a` are both vectors they are a cascade, with one section a row. It starts
from rest; or from `state`, and then also returns the final state, as Matlab's `zi` and `zf`. A state has a
column for each of `x`, which lists the delays of each section in turn. `{}` is the state of rest.

= stream process reset | smt.stream(b, a [, options]) | f:process(x [, out]) | f:reset()
-> smt.Stream | smt.Matrix | nil
A `filter` that keeps its state, for real time. `process` gives the next outputs, with no delay, for 1 to
`block` samples (default 64) of each of `channels` channels (default 1). A channel is a column of `x`, or with
`interleaved = true` a row. With `out`, which may be `x`, it allocates nothing. `reset` returns to rest.

= autocovariance | smt.autocovariance(x [, maxlag [, options]])
The sample autocovariances at lags 0 to `maxlag`, with the mean removed, divided by `#x`. Lag k is
the mean of x(i + k) conj(x(i)). `maxlag` defaults to `#x - 1`. The result is in double precision
whatever `x` is, because rounding it could make it indefinite. Each column of a matrix is a series. With
`cross = true` the result is their lagged covariance matrices, stacked as `block_toeplitz` takes them.
`demean = false` keeps the mean.

= durbin | smt.durbin(acov)
-> table
The autoregression of order `#acov - 1` that fits an autocovariance: a table with `coefficients`,
`reflection` (the partial autocorrelations from lag 1) and `variance` (of the innovations). The error
for a sequence that is not positive definite names the lag, and one that is too ill conditioned for
its precision gets a warning. For a matrix, each field has a column for each of its columns.

= hankelize | smt.hankelize(U, V) | smt.hankelize(M)
The means of the antidiagonals of U V^H, by FFT and without forming it, or of `M`: the series of the
nearest Hankel matrix.

# Files and pictures

= read | smt.read(path [, options])
A dense matrix from delimited text, or a Matlab, NumPy, Matrix Market, Octave, PGM, PNG, WAV or FLAC file,
with or without gzip. An open file, such as `io.stdin`, may stand for the path. `column`, a name or a
number, or a list of `columns`, reads only those. `missing = "nan"` reads gaps as NaN, and a number or a
list of numbers and words reads those too; the default is `"error"`. `header` (true or false), `skip`
(lines), `units` (lines below the header), `delimiter` and `decimal` settle a text that is ambiguous.
`variable` picks one of a file's variables, and `channel` the `"red"`, `"green"` or `"blue"` of an image.

= fileinfo | smt.fileinfo(path [, options])
-> table
The `format` of a file and the `rows` and `cols` that `smt.read` gives. Where they exist, also the `names` of
its columns or variables, its `shape` in more than two dimensions, its colour `channels` and its sampling
`rate`.

= write | smt.write(path, A [, options])
-> nil
Writes every entry as `.npy`, `.npz`, `.mat`, `.mtx`, `.pgm`, `.png`, `.wav`, `.flac` or else delimited text,
and compresses it if `.gz` follows. It replaces the file only once the new one is whole. An open file takes
the extension as the option `format`. Text takes `delimiter` and the `names` of a header, `.mat` and `.npz` a
`variable`, images `maxval`, and PGM `plain`. Sound needs `rate`, and takes `bits`. For a colour PNG, `A` is
`{ red = R, green = G, blue = B }`.

= save | smt.save(path, values)
-> nil
Keeps a table of named matrices and numbers in a `.mat` or `.npz` file. A structured matrix is stored by
its defining numbers; an operator has none, and is an error.

= load | smt.load(path)
-> table
A file's variables by name. What `smt.save` kept comes back bit for bit, as the same kind. A file of one
matrix gives it the file's own name.

= frombytes | smt.frombytes(s, m [, n [, type]])
A dense matrix from raw column-major data in the machine's byte order. The type is `"double"` (the
default), `"single"`, `"complex"` or `"complex single"`, or NumPy's name for one of them or for an
integer type, such as `"int16"`.

= plot lines | plot.lines { { x, y, label = s }, ... }
-> nil
Draws curves with gnuplot, from `plot = require "smt.plot"`. Without `x` the points are numbered, or a
complex `y` is drawn in the plane. Each column of `y` is a curve; those with one label share a colour.
`style = "points"` in a curve leaves out its line, and NaN leaves a gap. Beside the curves go `title`,
`xlabel`, `ylabel`, `logx`, `logy` and `file`, an SVG or PNG; without that the plot is printed as text.

= plot image | plot.image(A [, options])
-> nil
Draws a matrix in shades of grey, with its first row at the top. The options are `title`, `xlabel`,
`ylabel` and `file`.

# The module

= config | smt.config() | smt.config { key = value } | smt.config("file.lua")
-> table
Returns the settings as they were, in a table that prints them and that restores them when passed
back. A file holds assignments, and runs as text in an empty environment. `"on"` and `"off"` work as
booleans. A bad key or value is an error and changes nothing. Settings belong to one Lua state.

= methods | smt.methods(type)
-> table
The method table of a type, in which to add methods or replace them.

= help | smt.help([name])
-> nil
Prints the entry for a function, method, type, setting or gallery matrix, or lists them all. The error for another name
suggests some.

= check | smt.check()
-> boolean, string
Verifies the installation. Returns `true` or `false`, and a report with the versions, the SIMD level,
the threads and the file formats.

= tutorial | smt.tutorial()
-> nil
A tour of the toolbox. On a terminal it pauses after each step.

= compat | require "smt.compat"
The names of the Matlab toolbox: `smcirc smtoep issmcirc issmtoep smtgallery smtcprec smtconfig
smtconst smtcheck toeprem toms729 tlls strang optimal superopt mldivide mrdivide`, and
`pcg(A, b, tol, maxit, M1, M2, x0)` and `gmres(A, b, restart, tol, maxit, M1, M2, x0)`, which return
`x, flag, relres, iter, resvec`. `{}` stands for Matlab's `[]`.

= clock memory _VERSION | smt.clock() | smt.memory() | smt._VERSION
-> number | integer | string
Wall-clock seconds from an arbitrary start; the bytes that the engine holds; the version.
]==]
