---@meta smt
-- `make docs` writes this file from the manual.
-- luacheck: no unused

---@alias smt.Scalar number|smt.Complex
---@alias smt.Operand smt.Matrix|smt.Scalar|table
---@alias smt.Reduced smt.Matrix|smt.Scalar|any a scalar for a vector

---@class smt.Complex
---@field re? number
---@field im? number
---@field abs? fun(self: smt.Complex): number
---@field angle? fun(self: smt.Complex): number
---@field conj? fun(self: smt.Complex): smt.Complex
---@operator add(smt.Scalar): smt.Complex
---@operator sub(smt.Scalar): smt.Complex
---@operator mul(smt.Scalar): smt.Complex
---@operator div(smt.Scalar): smt.Complex
---@operator pow(smt.Scalar): smt.Complex
---@operator unm: smt.Complex

---@class smt.Matrix
---@field type? string
---@field [integer] any an entry of a vector, or else a row
---@field c? smt.Matrix
---@field dim? integer
---@field ev? smt.Matrix
---@field t? smt.Matrix
---@field dim1? integer
---@field dim2? integer
---@field cev? smt.Matrix
---@field h? smt.Matrix
---@field kernel? smt.Matrix
---@field rows? integer
---@field cols? integer
---@field shape? smt.Matrix
---@field sizes? smt.Matrix
---@field d? smt.Matrix
---@field column? any
---@field row? any
---@field outer? smt.Matrix
---@field inner? smt.Matrix
---@field shift? any
---@operator add(smt.Operand): smt.Matrix
---@operator sub(smt.Operand): smt.Matrix
---@operator mul(smt.Operand): smt.Matrix
---@operator div(smt.Operand): smt.Matrix
---@operator pow(smt.Operand): smt.Matrix
---@operator unm: smt.Matrix
---@operator len: integer
---@overload fun(rows: any, cols?: any): smt.Reduced
local Matrix = {}

---@class smt.Stream
local Stream = {}

---@class smt
---@field i smt.Complex
---@field _VERSION string
---@field preconditioners table<string, function>
---@field compat table<string, function>
---@field plot smt.plot
local smt = {}

--- The circulant matrix with first column `c`. Its type is `"circulant"`, and its fields are
--- `c`, `dim` and `ev`, the eigenvalues `fft(c)`.
---@param c smt.Operand
---@return smt.Matrix
function smt.circulant(c) end

--- The `#c` x `#r` Toeplitz matrix with first column `c` and first row `r`; if they disagree in
--- the corner the column wins, with a warning. With `c` alone it is Hermitian. A circulant `C`
--- is converted. Its type is `"toeplitz"`, and its fields are `t` (the diagonals from the top
--- right to the bottom left), `dim1`, `dim2` and `cev` (the eigenvalues of the circulant
--- embedding; `nil` while the `toeprem` setting is off and `T:toeprem()` has not run).
---@param c smt.Operand
---@param r smt.Operand
---@return smt.Matrix
---@overload fun(c: smt.Operand): smt.Matrix
---@overload fun(C: smt.Operand): smt.Matrix
function smt.toeplitz(c, r) end

--- The Hankel matrix with first column `c` and last row `r`, or zeros below the antidiagonal.
--- Its type is `"hankel"`, and its fields are `h` (the antidiagonals from the top left), `dim1`
--- and `dim2`.
---@param c smt.Operand
---@param r smt.Operand
---@return smt.Matrix
---@overload fun(c: smt.Operand): smt.Matrix
function smt.hankel(c, r) end

--- Convolution of a `rows` x `cols` image, zero outside, with a centred kernel: a square matrix
--- that acts on the image's vector `X(":")`. The centre of k entries is entry `k // 2 + 1`. Its
--- type is `"toeplitz2"`, and its fields are `kernel`, `dim`, `rows` and `cols`. The option
--- `boundary` is as for `toeplitzn`.
---@param kernel smt.Operand
---@param rows any
---@param cols any
---@param options? table
---@return smt.Matrix
function smt.toeplitz2(kernel, rows, cols, options) end

--- The same for a periodic image. Its type is `"circulant2"`, and its fields are `c`, `dim`,
--- `ev`, `rows` and `cols`.
---@param kernel smt.Operand
---@param rows any
---@param cols any
---@return smt.Matrix
function smt.circulant2(kernel, rows, cols) end

--- Convolution of an array with 1 to 8 `sizes`. The array and the kernel are stored with the
--- first index fastest, and the option `shape` lists the kernel's sizes: by default 2 n - 1 for
--- each size n. Its type is `"toeplitzn"`, and its fields are `kernel`, `shape`, `sizes` and
--- `dim`. With `boundary = "reflect"` in place of `"zero"`, the array is mirrored about its
--- edges with the edge sample repeated. The type is then `"reflective"`, with the fields
--- `sizes` and `dim`.
---@param kernel smt.Operand
---@param sizes smt.Operand
---@param options? table
---@return smt.Matrix
function smt.toeplitzn(kernel, sizes, options) end

--- The same for a periodic array, with the option `shape`. Its type is `"circulantn"`, and its
--- fields are `c`, `ev`, `sizes` and `dim`.
---@param kernel smt.Operand
---@param sizes smt.Operand
---@param options? table
---@return smt.Matrix
function smt.circulantn(kernel, sizes, options) end

--- A matrix that stores only the given diagonals, such as `{ [-1] = a, [0] = b }`. Positive
--- numbers lie above the main diagonal. Those of a circulant wrap around, and two that meet are
--- added.
---@param m number
---@param n number
---@param diagonals table
---@return smt.Matrix
function smt.sparse_toeplitz(m, n, diagonals) end

--- A matrix that stores only the given diagonals, such as `{ [-1] = a, [0] = b }`. Positive
--- numbers lie above the main diagonal. Those of a circulant wrap around, and two that meet are
--- added.
---@param n number
---@param diagonals table
---@return smt.Matrix
function smt.sparse_circulant(n, diagonals) end

--- The matrix of type `"diagonal"` with `v` on its diagonal, in O(n) memory. Sums, products,
--- powers and inverses of such stay so, and with another structured kind they are lazy. Its
--- fields are `d` and `dim`.
---@param v smt.Operand
---@return smt.Matrix
function smt.diagonal(v) end

--- The matrix of type `"block_toeplitz"` from its first block column and first block row, each
--- a list of p x q blocks or one smt matrix. With `column` alone it is Hermitian. Its fields
--- are `column`, `row`, `dim1` and `dim2`.
---@param column smt.Operand
---@param row? smt.Operand
---@return smt.Matrix
function smt.block_toeplitz(column, row) end

--- The same of type `"block_hankel"`, from the first block column and the last block row.
---@param column smt.Operand
---@param row smt.Operand
---@return smt.Matrix
function smt.block_hankel(column, row) end

--- Matlab's `[A B; C D]` as a lazy matrix: `smt.blocks { { A, B }, { C, D } }`. The blocks are
--- of any kind, and the number 0 is a zero block.
---@param rows any
---@return smt.Matrix
function smt.blocks(rows) end

--- The matrix of type `"kronecker"` whose blocks are A(i, j) B. The factors are of any kind. It
--- keeps its type when a multiple of `smt.eye` is added. Its fields are `outer`, `inner`,
--- `shift`, `dim1` and `dim2`.
---@param A smt.Operand
---@param B smt.Operand
---@param ... any
---@return smt.Matrix
function smt.kron(A, B, ...) end

--- The same matrix with the type `"lazy"`: its sums, scalings, transposes, submatrices and
--- products with structured matrices stay unevaluated, and `full` evaluates them. A product
--- with a dense matrix, and a single row or column, are dense. It keeps the values that its
--- dense operands had. An expression may nest 100 deep and take 4096 products. Its fields are
--- `dim1` and `dim2`.
---@return smt.Matrix
function Matrix:lazy() end

--- The identity as a sparse circulant, so that `T + 0.1 * smt.eye(n)` stays Toeplitz. A
--- rectangular one is a sparse Toeplitz matrix.
---@param n number
---@return smt.Matrix
---@overload fun(m: number, n: number): smt.Matrix
function smt.eye(n) end

--- A dense column from a table, a range or another vector, or with entries `f(i)`.
---@param t smt.Operand
---@return smt.Matrix
---@overload fun(n: number, f: function): smt.Matrix
function smt.vector(t) end

--- A matrix of type `"dense"` from a list of rows, or with entries `f(i, j)`. It is the only
--- kind that can change. Wherever one is expected a plain table works: a flat one is a column.
---@param rows any
---@return smt.Matrix
---@overload fun(m: number, n: number, f: function): smt.Matrix
function smt.matrix(rows) end

--- Dense zeros, ones, uniform numbers on (0, 1) or standard normal ones. `n` defaults to 1.
---@param m number
---@param n? number
---@return smt.Matrix
function smt.zeros(m, n) end

--- Dense zeros, ones, uniform numbers on (0, 1) or standard normal ones. `n` defaults to 1.
---@param m number
---@param n? number
---@return smt.Matrix
function smt.ones(m, n) end

--- Dense zeros, ones, uniform numbers on (0, 1) or standard normal ones. `n` defaults to 1.
---@param m number
---@param n? number
---@return smt.Matrix
function smt.rand(m, n) end

--- Dense zeros, ones, uniform numbers on (0, 1) or standard normal ones. `n` defaults to 1.
---@param m number
---@param n? number
---@return smt.Matrix
function smt.randn(m, n) end

--- A column of `n` (100) evenly spaced numbers from `a` to `b`.
---@param a smt.Operand
---@param b smt.Operand
---@param n? number
---@return smt.Matrix
function smt.linspace(a, b, n) end

--- The dense matrix of the arguments side by side, or each below the last.
---@param ... any
---@return smt.Matrix
function smt.hcat(...) end

--- The dense matrix of the arguments side by side, or each below the last.
---@param ... any
---@return smt.Matrix
function smt.vcat(...) end

--- Restarts smt's own generator from the integer `k`. A new Lua state starts from 0.
---@param k number
function smt.seed(k) end

--- A complex scalar, with `.re`, `.im`, the arithmetic operators, `:abs()`, `:angle()` and
--- `:conj()`. Given real matrices, the complex matrix. Lua's `==` is always false between a
--- number and a complex scalar.
---@param re smt.Operand
---@param im smt.Operand
---@return smt.Complex
function smt.complex(re, im) end

--- A matrix of type `"operator"`, known only by its products: `f(x)` is A x and the optional
--- `g(x)` is A^H x, for a dense column `x`. Products, the iterative solvers, `eigs` and `svds`
--- use those. Anything else first builds the full matrix from them.
---@param options table
---@return smt.Matrix
function smt.operator(options) end

--- A test matrix, or the list of their names. `smt.help(name)` gives each one's formula.
---@param name any
---@param ... any
---@return smt.Matrix
---@overload fun(): string[]
function smt.gallery(name, ...) end

--- Whether `x` is a matrix of that type.
---@param x smt.Operand
---@return boolean
function smt.iscirculant(x) end

--- Whether `x` is a matrix of that type.
---@param x smt.Operand
---@return boolean
function smt.istoeplitz(x) end

--- Return `x, info`. PCG is for Hermitian positive definite matrices, MINRES for Hermitian
--- ones, GMRES for square ones and LSQR for least squares. With several columns in `b`, `info`
--- is that of the worst, and `resvec` has a column for each. The options are `tol` (1e-6,
--- relative to |b|), `maxit` (1000), `x0`, `precond` (a matrix M to solve with, or a function
--- that applies its inverse; LSQR passes a second argument `true` for the adjoint),
--- `monitor(iteration, relres)` (`false` stops), `restart` (GMRES; by default what fits in 2^22
--- entries, and at least 20) and `damp` (LSQR). `info` has `converged`, `iterations`, `relres`
--- (recomputed from `x`), `resvec` (the residual norms from the start on) and `flag`: 0
--- converged, 1 out of iterations or stopped, 2 singular preconditioner, 3 stagnated, 4
--- breakdown, such as a matrix or preconditioner that is not positive definite. Any flag but 0
--- comes with a warning, and `x` is then the last iterate.
---@param A smt.Operand
---@param b smt.Operand
---@param options? table
---@return smt.Matrix, table
function smt.pcg(A, b, options) end

--- Return `x, info`. PCG is for Hermitian positive definite matrices, MINRES for Hermitian
--- ones, GMRES for square ones and LSQR for least squares. With several columns in `b`, `info`
--- is that of the worst, and `resvec` has a column for each. The options are `tol` (1e-6,
--- relative to |b|), `maxit` (1000), `x0`, `precond` (a matrix M to solve with, or a function
--- that applies its inverse; LSQR passes a second argument `true` for the adjoint),
--- `monitor(iteration, relres)` (`false` stops), `restart` (GMRES; by default what fits in 2^22
--- entries, and at least 20) and `damp` (LSQR). `info` has `converged`, `iterations`, `relres`
--- (recomputed from `x`), `resvec` (the residual norms from the start on) and `flag`: 0
--- converged, 1 out of iterations or stopped, 2 singular preconditioner, 3 stagnated, 4
--- breakdown, such as a matrix or preconditioner that is not positive definite. Any flag but 0
--- comes with a warning, and `x` is then the last iterate.
---@param ... any
---@return smt.Matrix, table
function smt.minres(...) end

--- Return `x, info`. PCG is for Hermitian positive definite matrices, MINRES for Hermitian
--- ones, GMRES for square ones and LSQR for least squares. With several columns in `b`, `info`
--- is that of the worst, and `resvec` has a column for each. The options are `tol` (1e-6,
--- relative to |b|), `maxit` (1000), `x0`, `precond` (a matrix M to solve with, or a function
--- that applies its inverse; LSQR passes a second argument `true` for the adjoint),
--- `monitor(iteration, relres)` (`false` stops), `restart` (GMRES; by default what fits in 2^22
--- entries, and at least 20) and `damp` (LSQR). `info` has `converged`, `iterations`, `relres`
--- (recomputed from `x`), `resvec` (the residual norms from the start on) and `flag`: 0
--- converged, 1 out of iterations or stopped, 2 singular preconditioner, 3 stagnated, 4
--- breakdown, such as a matrix or preconditioner that is not positive definite. Any flag but 0
--- comes with a warning, and `x` is then the last iterate.
---@param ... any
---@return smt.Matrix, table
function smt.gmres(...) end

--- Return `x, info`. PCG is for Hermitian positive definite matrices, MINRES for Hermitian
--- ones, GMRES for square ones and LSQR for least squares. With several columns in `b`, `info`
--- is that of the worst, and `resvec` has a column for each. The options are `tol` (1e-6,
--- relative to |b|), `maxit` (1000), `x0`, `precond` (a matrix M to solve with, or a function
--- that applies its inverse; LSQR passes a second argument `true` for the adjoint),
--- `monitor(iteration, relres)` (`false` stops), `restart` (GMRES; by default what fits in 2^22
--- entries, and at least 20) and `damp` (LSQR). `info` has `converged`, `iterations`, `relres`
--- (recomputed from `x`), `resvec` (the residual norms from the start on) and `flag`: 0
--- converged, 1 out of iterations or stopped, 2 singular preconditioner, 3 stagnated, 4
--- breakdown, such as a matrix or preconditioner that is not positive definite. Any flag but 0
--- comes with a warning, and `x` is then the last iterate.
---@param ... any
---@return smt.Matrix, table
function smt.lsqr(...) end

--- A circulant near the square matrix `A`, or a multilevel one for a multilevel `A`. `"strang"`
--- copies the central diagonals of a Toeplitz matrix. `"optimal"` is the nearest circulant in
--- the Frobenius norm. `"superoptimal"` (or `"superopt"`) minimizes |I - C^-1 A|, by the
--- `method` `"chan-jin-yeung"` or `"tyrtyshnikov"`. The last two take any square matrix, and
--- cost O(n log n) for a Toeplitz one. With `levels = true`, that of a Kronecker product is the
--- Kronecker product of its factors'. `"tau"` is no circulant: for a real Toeplitz matrix that
--- is symmetric in each level, it is `A` less its Hankel correction. Its type is `"tau"`, its
--- fields are `sizes` and `dim`, and the sine transform diagonalizes it.
---@param name any
---@param A smt.Operand
---@param options? table
---@return smt.Matrix
function smt.precond(name, A, options) end

--- The discrete Fourier transform of a vector, or of each column, and its inverse, with
--- Matlab's signs and scaling. `n`, which may be `nil`, cuts or pads the input, and `dim` = 2
--- transforms the rows. `ifft` of a conjugate-symmetric vector is real.
---@param x smt.Operand
---@param n? number
---@param dim? number
---@return smt.Matrix
function smt.fft(x, n, dim) end

--- The discrete Fourier transform of a vector, or of each column, and its inverse, with
--- Matlab's signs and scaling. `n`, which may be `nil`, cuts or pads the input, and `dim` = 2
--- transforms the rows. `ifft` of a conjugate-symmetric vector is real.
---@param x smt.Operand
---@param n? number
---@param dim? number
---@return smt.Matrix
function smt.ifft(x, n, dim) end

--- The convolution of two vectors: all of it for `"full"`, the default; the middle `#a` entries
--- for `"same"`; or those that need no padding for `"valid"`. With `method = "direct"` it is
--- the plain sum, which is accurate entry by entry.
---@param a smt.Operand
---@param b smt.Operand
---@param shape? string
---@param options? table
---@return smt.Matrix
function smt.conv(a, b, shape, options) end

--- The sums of x(i + k) conj(y(i)) for the lags k from `-maxlag` to `maxlag`, which defaults to
--- the longer length less one. `y` defaults to `x`.
---@param x smt.Operand
---@param y? smt.Operand
---@param maxlag? number
---@return smt.Matrix
function smt.xcorr(x, y, maxlag) end

--- The `y` with a(1) y(i) + a(2) y(i - 1) + ... = b(1) x(i) + b(2) x(i - 1) + ..., for a vector
--- `x` or for each column. Unless `b` and `a` are both vectors they are a cascade, with one
--- section a row. It starts from rest; or from `state`, and then also returns the final state,
--- as Matlab's `zi` and `zf`. A state has a column for each of `x`, which lists the delays of
--- each section in turn. `{}` is the state of rest.
---@param b smt.Operand
---@param a smt.Operand
---@param x smt.Operand
---@return smt.Matrix
---@overload fun(b: smt.Operand, a: smt.Operand, x: smt.Operand, state: smt.Operand): smt.Matrix, smt.Matrix
function smt.filter(b, a, x) end

--- A `filter` that keeps its state, for real time. `process` gives the next outputs, with no
--- delay, for 1 to `block` samples (default 64) of each of `channels` channels (default 1). A
--- channel is a column of `x`, or with `interleaved = true` a row. With `out`, which may be
--- `x`, it allocates nothing. `reset` returns to rest.
---@param b smt.Operand
---@param a smt.Operand
---@param options? table
---@return smt.Stream
function smt.stream(b, a, options) end

--- A `filter` that keeps its state, for real time. `process` gives the next outputs, with no
--- delay, for 1 to `block` samples (default 64) of each of `channels` channels (default 1). A
--- channel is a column of `x`, or with `interleaved = true` a row. With `out`, which may be
--- `x`, it allocates nothing. `reset` returns to rest.
---@param x smt.Operand
---@param out? smt.Operand
---@return smt.Matrix
function Stream:process(x, out) end

--- A `filter` that keeps its state, for real time. `process` gives the next outputs, with no
--- delay, for 1 to `block` samples (default 64) of each of `channels` channels (default 1). A
--- channel is a column of `x`, or with `interleaved = true` a row. With `out`, which may be
--- `x`, it allocates nothing. `reset` returns to rest.
function Stream:reset() end

--- The sample autocovariances at lags 0 to `maxlag`, with the mean removed, divided by `#x`.
--- Lag k is the mean of x(i + k) conj(x(i)). `maxlag` defaults to `#x - 1`. The result is in
--- double precision whatever `x` is, because rounding it could make it indefinite. Each column
--- of a matrix is a series. With `cross = true` the result is their lagged covariance matrices,
--- stacked as `block_toeplitz` takes them. `demean = false` keeps the mean.
---@param x smt.Operand
---@param maxlag? number
---@param options? table
---@return smt.Matrix
function smt.autocovariance(x, maxlag, options) end

--- The autoregression of order `#acov - 1` that fits an autocovariance: a table with
--- `coefficients`, `reflection` (the partial autocorrelations from lag 1) and `variance` (of
--- the innovations). The error for a sequence that is not positive definite names the lag, and
--- one that is too ill conditioned for its precision gets a warning. For a matrix, each field
--- has a column for each of its columns.
---@param acov smt.Operand
---@return table
function smt.durbin(acov) end

--- The means of the antidiagonals of U V^H, by FFT and without forming it, or of `M`: the
--- series of the nearest Hankel matrix.
---@param U smt.Operand
---@param V smt.Operand
---@return smt.Matrix
---@overload fun(M: smt.Operand): smt.Matrix
function smt.hankelize(U, V) end

--- A dense matrix from delimited text, or a Matlab, NumPy, Matrix Market, Octave, PGM, PNG, WAV
--- or FLAC file, with or without gzip. An open file, such as `io.stdin`, may stand for the
--- path. `column`, a name or a number, or a list of `columns`, reads only those. `missing =
--- "nan"` reads gaps as NaN, and a number or a list of numbers and words reads those too; the
--- default is `"error"`. `header` (true or false), `skip` (lines), `units` (lines below the
--- header), `delimiter` and `decimal` settle a text that is ambiguous. `variable` picks one of
--- a file's variables, and `channel` the `"red"`, `"green"` or `"blue"` of an image.
---@param path string
---@param options? table
---@return smt.Matrix
function smt.read(path, options) end

--- The `format` of a file and the `rows` and `cols` that `smt.read` gives. Where they exist,
--- also the `names` of its columns or variables, its `shape` in more than two dimensions, its
--- colour `channels` and its sampling `rate`.
---@param path string
---@param options? table
---@return table
function smt.fileinfo(path, options) end

--- Writes every entry as `.npy`, `.npz`, `.mat`, `.mtx`, `.pgm`, `.png`, `.wav`, `.flac` or
--- else delimited text, and compresses it if `.gz` follows. It replaces the file only once the
--- new one is whole. An open file takes the extension as the option `format`. Text takes
--- `delimiter` and the `names` of a header, `.mat` and `.npz` a `variable`, images `maxval`,
--- and PGM `plain`. Sound needs `rate`, and takes `bits`. For a colour PNG, `A` is `{ red = R,
--- green = G, blue = B }`.
---@param path string
---@param A smt.Operand
---@param options? table
function smt.write(path, A, options) end

--- Keeps a table of named matrices and numbers in a `.mat` or `.npz` file. A structured matrix
--- is stored by its defining numbers; an operator has none, and is an error.
---@param path string
---@param values smt.Operand
function smt.save(path, values) end

--- A file's variables by name. What `smt.save` kept comes back bit for bit, as the same kind. A
--- file of one matrix gives it the file's own name.
---@param path string
---@return table
function smt.load(path) end

--- A dense matrix from raw column-major data in the machine's byte order. The type is
--- `"double"` (the default), `"single"`, `"complex"` or `"complex single"`, or NumPy's name for
--- one of them or for an integer type, such as `"int16"`.
---@param s string
---@param m number
---@param n? number
---@param type? string
---@return smt.Matrix
function smt.frombytes(s, m, n, type) end

--- Returns the settings as they were, in a table that prints them and that restores them when
--- passed back. A file holds assignments, and runs as text in an empty environment. `"on"` and
--- `"off"` work as booleans. A bad key or value is an error and changes nothing. Settings
--- belong to one Lua state.
---@return table
---@overload fun(options: table): table
---@overload fun(choice: string): table
function smt.config() end

--- The method table of a type, in which to add methods or replace them.
---@param type string
---@return table
function smt.methods(type) end

--- Prints the entry for a function, method, type, setting or gallery matrix, or lists them all.
--- The error for another name suggests some.
---@param name? any
function smt.help(name) end

--- Verifies the installation. Returns `true` or `false`, and a report with the versions, the
--- SIMD level, the threads and the file formats.
---@return boolean, string
function smt.check() end

--- A tour of the toolbox. On a terminal it pauses after each step.
function smt.tutorial() end

--- Wall-clock seconds from an arbitrary start; the bytes that the engine holds; the version.
---@return number
function smt.clock() end

--- Wall-clock seconds from an arbitrary start; the bytes that the engine holds; the version.
---@return integer
function smt.memory() end

--- In sums and entrywise operations, a row or a column spreads over a matrix with as many
--- columns or rows. A row with a column is an error.
---@param row smt.Operand
---@return smt.Matrix
function Matrix:times(row) end

--- The entrywise product, A ./ B, B ./ A and A .^ B. Real powers are within one unit in the
--- last place, and exact if they can be held.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:times(B) end

--- The entrywise product, A ./ B, B ./ A and A .^ B. Real powers are within one unit in the
--- last place, and exact if they can be held.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:rdivide(B) end

--- The entrywise product, A ./ B, B ./ A and A .^ B. Real powers are within one unit in the
--- last place, and exact if they can be held.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:ldivide(B) end

--- The entrywise product, A ./ B, B ./ A and A .^ B. Real powers are within one unit in the
--- last place, and exact if they can be held.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:power(B) end

--- The transpose, and the conjugate transpose.
---@return smt.Matrix
function Matrix:transpose() end

--- The transpose, and the conjugate transpose.
---@return smt.Matrix
function Matrix:ctranspose() end

--- Writes `A * x` into `out` and returns it, without allocating a result. `out` is dense, has
--- the product's size and element type, and is not `x`.
---@param x smt.Operand
---@param out smt.Operand
---@return smt.Matrix
function Matrix:mul(x, out) end

--- Evenly spaced indices, which act as a column in every method. Two ranges of equal step keep
--- a matrix's structure.
---@param first number
---@param last number
---@param step? number
---@return smt.Matrix
function smt.range(first, last, step) end

--- Assignment, to dense matrices only; but a two-level matrix plus a multiple of `smt.eye`
--- turns dense for it. `X` has the size of the selection or is a scalar. A complex value makes
--- a real matrix complex.
---@param rows any
---@param cols any
---@param X smt.Operand
---@return smt.Matrix
---@overload fun(self: smt.Matrix, indices: any, x: smt.Operand): smt.Matrix
function Matrix:set(rows, cols, X) end

--- A read-only field, or a table of all of them.
---@param name any
---@return any
---@overload fun(self: smt.Matrix): any
function Matrix:get(name) end

--- The function of each entry, in a matrix of the same kind if that can hold it, and else a
--- dense one.
---@return smt.Matrix
function Matrix:abs() end

--- The function of each entry, in a matrix of the same kind if that can hold it, and else a
--- dense one.
---@return smt.Matrix
function Matrix:angle() end

--- The function of each entry, in a matrix of the same kind if that can hold it, and else a
--- dense one.
---@return smt.Matrix
function Matrix:conj() end

--- The function of each entry, in a matrix of the same kind if that can hold it, and else a
--- dense one.
---@return smt.Matrix
function Matrix:real() end

--- The function of each entry, in a matrix of the same kind if that can hold it, and else a
--- dense one.
---@return smt.Matrix
function Matrix:imag() end

--- The function of each entry, in a matrix of the same kind if that can hold it, and else a
--- dense one.
---@return smt.Matrix
function Matrix:sign() end

--- Each entry rounded toward zero, down, up, or to the nearest integer with halves away from
--- zero. `round` also rounds to `n` decimal places, or significant digits.
---@return smt.Matrix
function Matrix:fix() end

--- Each entry rounded toward zero, down, up, or to the nearest integer with halves away from
--- zero. `round` also rounds to `n` decimal places, or significant digits.
---@return smt.Matrix
function Matrix:floor() end

--- Each entry rounded toward zero, down, up, or to the nearest integer with halves away from
--- zero. `round` also rounds to `n` decimal places, or significant digits.
---@return smt.Matrix
function Matrix:ceil() end

--- Each entry rounded toward zero, down, up, or to the nearest integer with halves away from
--- zero. `round` also rounds to `n` decimal places, or significant digits.
---@param n? number
---@param choice? "significant"
---@return smt.Matrix
function Matrix:round(n, choice) end

--- The function of each entry, in a matrix of the same kind if that can hold it, and complex
--- where it has to be. Real results are within one unit in the last place. `expm` and `A ^ 0.5`
--- are the functions of the matrix.
---@return smt.Matrix
function Matrix:exp() end

--- The function of each entry, in a matrix of the same kind if that can hold it, and complex
--- where it has to be. Real results are within one unit in the last place. `expm` and `A ^ 0.5`
--- are the functions of the matrix.
---@return smt.Matrix
function Matrix:log() end

--- The function of each entry, in a matrix of the same kind if that can hold it, and complex
--- where it has to be. Real results are within one unit in the last place. `expm` and `A ^ 0.5`
--- are the functions of the matrix.
---@return smt.Matrix
function Matrix:log10() end

--- The function of each entry, in a matrix of the same kind if that can hold it, and complex
--- where it has to be. Real results are within one unit in the last place. `expm` and `A ^ 0.5`
--- are the functions of the matrix.
---@return smt.Matrix
function Matrix:sqrt() end

--- Likewise, with angles in radians. `tan` and `tanh` are within three units.
---@return smt.Matrix
function Matrix:sin() end

--- Likewise, with angles in radians. `tan` and `tanh` are within three units.
---@return smt.Matrix
function Matrix:cos() end

--- Likewise, with angles in radians. `tan` and `tanh` are within three units.
---@return smt.Matrix
function Matrix:tan() end

--- Likewise, with angles in radians. `tan` and `tanh` are within three units.
---@return smt.Matrix
function Matrix:tanh() end

--- Each entry moved into the interval; the larger or the smaller of each pair, of which NaN is
--- neither.
---@param low number
---@param high number
---@return smt.Matrix
function Matrix:clip(low, high) end

--- Each entry moved into the interval; the larger or the smaller of each pair, of which NaN is
--- neither.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:maximum(B) end

--- Each entry moved into the interval; the larger or the smaller of each pair, of which NaN is
--- neither.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:minimum(B) end

--- Ones where the comparison holds or the entry is NaN, and zeros elsewhere.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:lt(B) end

--- Ones where the comparison holds or the entry is NaN, and zeros elsewhere.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:le(B) end

--- Ones where the comparison holds or the entry is NaN, and zeros elsewhere.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:gt(B) end

--- Ones where the comparison holds or the entry is NaN, and zeros elsewhere.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:ge(B) end

--- Ones where the comparison holds or the entry is NaN, and zeros elsewhere.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:eq(B) end

--- Ones where the comparison holds or the entry is NaN, and zeros elsewhere.
---@param B smt.Operand
---@return smt.Matrix
function Matrix:ne(B) end

--- Ones where the comparison holds or the entry is NaN, and zeros elsewhere.
---@return smt.Matrix
function Matrix:isnan() end

--- The positions of the nonzero entries, counted down the columns: `x(x:gt(0):find())` are the
--- positive ones.
---@return smt.Matrix
function Matrix:find() end

--- The dense matrix of `f(entry)`.
---@param f function
---@return smt.Matrix
function Matrix:map(f) end

--- The rows and the columns, or one of them; the larger of them, or 0 if either is; whether
--- either is 0; the number of nonzero entries.
---@param dim? number
---@return integer, integer
function Matrix:size(dim) end

--- The rows and the columns, or one of them; the larger of them, or 0 if either is; whether
--- either is 0; the number of nonzero entries.
---@return integer
function Matrix:length() end

--- The rows and the columns, or one of them; the larger of them, or 0 if either is; whether
--- either is 0; the number of nonzero entries.
---@return boolean
function Matrix:isempty() end

--- The rows and the columns, or one of them; the larger of them, or 0 if either is; whether
--- either is 0; the number of nonzero entries.
---@return integer
function Matrix:nnz() end

--- Whether the sizes and all entries agree, whatever the kinds. Unlike `==` it takes a table.
---@param B smt.Operand
---@param ... any
---@return boolean
function Matrix:isequal(B, ...) end

--- Whether the element type is real; always true; whether the storage is sparse; whether `A`
--- equals its conjugate transpose: exactly, or for a lazy matrix or a Kronecker product to
--- rounding.
---@return boolean
function Matrix:isreal() end

--- Whether the element type is real; always true; whether the storage is sparse; whether `A`
--- equals its conjugate transpose: exactly, or for a lazy matrix or a Kronecker product to
--- rounding.
---@return boolean
function Matrix:isfloat() end

--- Whether the element type is real; always true; whether the storage is sparse; whether `A`
--- equals its conjugate transpose: exactly, or for a lazy matrix or a Kronecker product to
--- rounding.
---@return boolean
function Matrix:issparse() end

--- Whether the element type is real; always true; whether the storage is sparse; whether `A`
--- equals its conjugate transpose: exactly, or for a lazy matrix or a Kronecker product to
--- rounding.
---@return boolean
function Matrix:ishermitian() end

--- Whether `A` is zero above its diagonal, below it, or both.
---@return boolean
function Matrix:istril() end

--- Whether `A` is zero above its diagonal, below it, or both.
---@return boolean
function Matrix:istriu() end

--- Whether `A` is zero above its diagonal, below it, or both.
---@return boolean
function Matrix:isdiag() end

--- Whether `name` is the matrix's type, its precision (`"double"` or `"single"`) or `"float"`.
--- `"smcirc"` and `"smtoep"` are the toolbox's names of two types.
---@param name any
---@return boolean
function Matrix:isa(name) end

--- A dense copy; a circulant or Toeplitz matrix in sparse storage. Other kinds have none, and
--- are copied.
---@return smt.Matrix
function Matrix:full() end

--- A dense copy; a circulant or Toeplitz matrix in sparse storage. Other kinds have none, and
--- are copied.
---@return smt.Matrix
function Matrix:sparse() end

--- The matrix in that precision. Solvers work in double precision and round their result.
---@return smt.Matrix
function Matrix:single() end

--- The matrix in that precision. Solvers work in double precision and round their result.
---@return smt.Matrix
function Matrix:double() end

--- A copy, which is Matlab's unary plus; the entries column by column in another shape.
---@return smt.Matrix
function Matrix:copy() end

--- A copy, which is Matlab's unary plus; the entries column by column in another shape.
---@param m number
---@param n number
---@return smt.Matrix
function Matrix:reshape(m, n) end

--- A flat table for a vector, or else a list of rows; the raw column-major entries as a string.
---@return table
function Matrix:totable() end

--- A flat table for a vector, or else a list of rows; the raw column-major entries as a string.
---@return string
function Matrix:tobytes() end

--- Prints the matrix as the `display` setting says.
function Matrix:display() end

--- Prepares and keeps what products need, whatever the `toeprem` setting says, and returns the
--- matrix.
---@return smt.Matrix
function Matrix:toeprem() end

--- Diagonal `k` as a column; positive is above the main one. For a vector, the dense matrix
--- that has it on that diagonal.
---@param k? number
---@return smt.Matrix
function Matrix:diag(k) end

--- The entries on and below, or on and above, diagonal `k`. That of a circulant or Toeplitz
--- matrix is Toeplitz.
---@param k? number
---@return smt.Matrix
function Matrix:tril(k) end

--- The entries on and below, or on and above, diagonal `k`. That of a circulant or Toeplitz
--- matrix is Toeplitz.
---@param k? number
---@return smt.Matrix
function Matrix:triu(k) end

--- The rows, or the columns, in reverse order. A Toeplitz matrix becomes Hankel, and the
--- reverse.
---@return smt.Matrix
function Matrix:flipud() end

--- The rows, or the columns, in reverse order. A Toeplitz matrix becomes Hankel, and the
--- reverse.
---@return smt.Matrix
function Matrix:fliplr() end

--- Reduces each column (`dim` 1) or each row (2). A vector reduces to a scalar. `max` and `min`
--- skip NaN and compare complex entries by magnitude.
---@param dim? number
---@return smt.Reduced
function Matrix:sum(dim) end

--- Reduces each column (`dim` 1) or each row (2). A vector reduces to a scalar. `max` and `min`
--- skip NaN and compare complex entries by magnitude.
---@param dim? number
---@return smt.Reduced
function Matrix:prod(dim) end

--- Reduces each column (`dim` 1) or each row (2). A vector reduces to a scalar. `max` and `min`
--- skip NaN and compare complex entries by magnitude.
---@param dim? number
---@return smt.Reduced
function Matrix:max(dim) end

--- Reduces each column (`dim` 1) or each row (2). A vector reduces to a scalar. `max` and `min`
--- skip NaN and compare complex entries by magnitude.
---@param dim? number
---@return smt.Reduced
function Matrix:min(dim) end

--- The mean, and the variance and standard deviation with the divisor n - 1, reduced as by
--- `sum`. Sums are pairwise, and a large mean does not harm the variance.
---@param dim? number
---@return smt.Reduced
function Matrix:mean(dim) end

--- The mean, and the variance and standard deviation with the divisor n - 1, reduced as by
--- `sum`. Sums are pairwise, and a large mean does not harm the variance.
---@param dim? number
---@return smt.Reduced
function Matrix:var(dim) end

--- The mean, and the variance and standard deviation with the divisor n - 1, reduced as by
--- `sum`. Sums are pairwise, and a large mean does not harm the variance.
---@param dim? number
---@return smt.Reduced
function Matrix:std(dim) end

--- The running sums or products along a vector, or else down each column or along each row.
---@param dim? number
---@return smt.Matrix
function Matrix:cumsum(dim) end

--- The running sums or products along a vector, or else down each column or along each row.
---@param dim? number
---@return smt.Matrix
function Matrix:cumprod(dim) end

--- The entries in order, or their positions; the position of the first largest or smallest one.
--- The order is stable, puts NaN last, and takes complex entries by magnitude.
---@param choice? "descend"
---@return smt.Matrix
function Matrix:sort(choice) end

--- The entries in order, or their positions; the position of the first largest or smallest one.
--- The order is stable, puts NaN last, and takes complex entries by magnitude.
---@param choice? "descend"
---@return smt.Matrix
function Matrix:argsort(choice) end

--- The entries in order, or their positions; the position of the first largest or smallest one.
--- The order is stable, puts NaN last, and takes complex entries by magnitude.
---@return integer
function Matrix:argmax() end

--- The entries in order, or their positions; the position of the first largest or smallest one.
--- The order is stable, puts NaN last, and takes complex entries by magnitude.
---@return integer
function Matrix:argmin() end

--- The differences of neighbouring rows, or columns.
---@param dim? number
---@return smt.Matrix
function Matrix:diff(dim) end

--- The sum of the diagonal; the sum of conj(x) times y.
---@return smt.Scalar
function Matrix:trace() end

--- The sum of the diagonal; the sum of conj(x) times y.
---@param y smt.Operand
---@return smt.Scalar
function Matrix:dot(y) end

--- The norm for `p` = 2 (the default), 1, `"inf"` or `"fro"`. The 2-norm of a large structured
--- matrix comes from a Lanczos iteration, which warns if it has not settled to 1e-8.
---@param p? any
---@return number
function Matrix:norm(p) end

--- Returns `X, info`: Matlab's `A \ B`, checked against its residual. `X` solves a system
--- within rounding of this one, or there is an error; its own relative error may reach eps /
--- `info.rcond`. A tall system gives the least-squares solution, and a wide one that of least
--- norm. `damp` adds damp^2 |x|^2 to the squared residual; `"gcv"` chooses it by generalized
--- cross-validation, and `info.damp` is the choice. With `precond`, as in `pcg`, a square
--- system iterates first. `method` is `"auto"` or one algorithm, which then does not fall back:
--- `"levinson"`, `"pivoted"`, `"superfast"`, `"doubling"`, `"hierarchical"`, `"banded"`,
--- `"triangular"`, `"seminormal"`, `"iterative"`, `"spectrum"`, `"diagonal"`, `"kronecker"`,
--- `"factors"`, `"update"`, `"submatrix"`, `"autoregression"`, `"kalman"`, `"skeleton"`,
--- `"dense"`, or `"svd"` for the minimum-norm solution at any rank. `info` has `method`,
--- `backward_error`, `residual` (|b - A x| / |b| of the worst column), `rcond` and
--- `refinements`. An `rcond` below machine epsilon gives a warning.
---@param B smt.Operand
---@param options? table
---@return smt.Matrix, table
function Matrix:solve(B, options) end

--- The inverse: a `"toeplitz_inverse"` for a Toeplitz matrix; of the same kind for a circulant,
--- a diagonal matrix, and a Kronecker product without a shift; else dense. A Toeplitz inverse
--- takes O(n) memory, and its field is `dim`. Each product with it is a checked solve in O(n
--- log n), and solving with it is a checked product, whose `info` has the method `"product"`.
---@return smt.Matrix
function Matrix:inv() end

--- The determinant, with a warning if it overflows or underflows; log |det| and the sign or
--- phase, which are minus infinity and 0 for a singular matrix. The logarithm is within 0.01,
--- or a warning gives its likely error. With `{ probes = k }` a Hermitian positive definite
--- matrix or operator gets an estimate from products with k >= 2 random vectors, the same in
--- every call, and a third result: its standard error.
---@return smt.Scalar
function Matrix:det() end

--- The determinant, with a warning if it overflows or underflows; log |det| and the sign or
--- phase, which are minus infinity and 0 for a singular matrix. The logarithm is within 0.01,
--- or a warning gives its likely error. With `{ probes = k }` a Hermitian positive definite
--- matrix or operator gets an estimate from products with k >= 2 random vectors, the same in
--- every call, and a third result: its standard error.
---@param options? table
---@return number, smt.Scalar, number
function Matrix:logdet(options) end

--- The condition number for `p` = 2 (the default), 1, `"inf"` or `"fro"`. The last three take
--- O(n^2) steps for a Toeplitz matrix; `info.rcond` from a solve is a much cheaper estimate.
---@param p? any
---@return number
function Matrix:cond(p) end

--- The dense lower triangular L with L L^H = A, or with `"upper"` L^H, in O(n^2) for a Toeplitz
--- or block Toeplitz matrix. That of a diagonal matrix, or of a Kronecker product without a
--- shift, keeps its kind.
---@param choice? "upper"
---@return smt.Matrix
function Matrix:chol(choice) end

--- The eigenvalues as a column, then unit eigenvectors as columns. They are in FFT order for a
--- circulant, and ascending for another Hermitian matrix. Those that rounding can move by 1e-6
--- of the norm get a warning.
---@return smt.Matrix
---@overload fun(self: smt.Matrix, options: table): smt.Matrix, smt.Matrix
function Matrix:eig() end

--- The singular values, descending; or `s, U, V` of the thin form A = U diag(s) V^H.
---@return smt.Matrix
---@overload fun(self: smt.Matrix, options: table): smt.Matrix, smt.Matrix, smt.Matrix
function Matrix:svd() end

--- The number of singular values above `tol`, and the pseudoinverse of that rank, which for a
--- circulant is a circulant. `tol` defaults to the larger size times the spacing of the numbers
--- at the norm, in the matrix's precision.
---@param tol? number
---@return integer
function Matrix:rank(tol) end

--- The number of singular values above `tol`, and the pseudoinverse of that rank, which for a
--- circulant is a circulant. `tol` defaults to the larger size times the spacing of the numbers
--- at the norm, in the matrix's precision.
---@param tol? number
---@return smt.Matrix
function Matrix:pinv(tol) end

--- The thin `Q, R`: orthonormal columns, and an upper triangle.
---@return smt.Matrix, smt.Matrix
function Matrix:qr() end

--- The matrix exponential: a circulant for a circulant, Toeplitz for a triangular Toeplitz
--- matrix, else dense.
---@return smt.Matrix
function Matrix:expm() end

--- f(A) B without forming f(A). `f` is `"exp"`; or for a Hermitian matrix `"sqrt"`,
--- `"invsqrt"`, `"log"` or a function of a real number. The result is within the option `tol`
--- (1e-10) times |f(A)| |B|, or there is a warning.
---@param f function
---@param B smt.Operand
---@param options? table
---@return smt.Matrix
function Matrix:funm(f, B, options) end

--- `k` eigenvalues of a Hermitian matrix or operator, the most wanted first; likewise `k`
--- singular values. Both work from products and solves in O(k n) memory, and find every copy of
--- a repeated value. The options are `vectors` (results as for `eig` and `svd`), `tol` (1e-10:
--- each pair has a residual of at most `tol` |A|, or there is an error), `maxit` (1000
--- restarts) and `which`: `"largest"` (the default), `"smallest"`, or for `eigs` a number to be
--- nearest to.
---@param k number
---@param options? table
---@return smt.Matrix, smt.Matrix
function Matrix:eigs(k, options) end

--- `k` eigenvalues of a Hermitian matrix or operator, the most wanted first; likewise `k`
--- singular values. Both work from products and solves in O(k n) memory, and find every copy of
--- a repeated value. The options are `vectors` (results as for `eig` and `svd`), `tol` (1e-10:
--- each pair has a residual of at most `tol` |A|, or there is an error), `maxit` (1000
--- restarts) and `which`: `"largest"` (the default), `"smallest"`, or for `eigs` a number to be
--- nearest to.
---@param k number
---@param options? table
---@return smt.Matrix, smt.Matrix, smt.Matrix
function Matrix:svds(k, options) end

--- The log-density of `x` under the real normal law with mean 0 and covariance `T`, summed over
--- the columns of `x`. NaN marks a missing value, which is integrated out exactly. The option
--- `noise`, a number or a vector, adds variances to the readings. With `design`, a matrix of
--- regressors, the mean is their generalized least-squares fit. With `gradient = true` there
--- follow the gradients by the first column of the Toeplitz matrix `T` and by `x`. A covariance
--- that is not positive definite is an error.
---@param x smt.Operand
---@param options? table
---@return number, smt.Matrix, smt.Matrix
function Matrix:loglik(x, options) end

--- The mean and the variance of the process at every point, given the readings `x`; to
--- forecast, end `x` with NaN. The options are `noise` and `design`, as for `loglik`. With
--- `design` both include the trend, and there follows a table with its `coefficients` and their
--- `covariance`: a column and a square for each series.
---@param x smt.Operand
---@param options? table
---@return smt.Matrix, smt.Matrix, table
function Matrix:predict(x, options) end

--- Exact draws from that law, one a column, for any semidefinite `T`. `smt.seed` repeats them.
--- With the option `given`, a series, they come from the law that `predict` describes, and take
--- its options too.
---@param count? number
---@param options? table
---@return smt.Matrix
function Matrix:sample(count, options) end

return smt
