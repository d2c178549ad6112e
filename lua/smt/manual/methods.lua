-- The manual's entries for operators and methods. help.lua describes the format.
return [==[
# Operators and indexing

= operators | A + B | A - B | -A | A * B | A / B | A ^ p | s ^ A | A == B
Matlab's matrix operators. A scalar or a 1 x 1 matrix combines with any size. `A / B` is right
division, A B^-1; the left one is `A:solve(B)`. A power that is not whole is the principal one,
and is complex where that is. Mixing real and complex gives complex, and mixing
precisions gives single.

= spreading | M - M:mean() | M:times(row)
In sums and entrywise operations, a row or a column spreads over a matrix with as many columns or rows.
A row with a column is an error.

= times rdivide ldivide power | A:times(B) | A:rdivide(B) | A:ldivide(B) | A:power(B)
The entrywise product, A ./ B, B ./ A and A .^ B. Real powers are within one unit in the last place, and
exact if they can be held.

= transpose ctranspose | A:transpose() | A:ctranspose()
The transpose, and the conjugate transpose.

= mul | A:mul(x, out)
Writes `A * x` into `out` and returns it, without allocating a result. `out` is dense, has the
product's size and element type, and is not `x`.

= indexing | v[i] | A[i][j] | #A | A(i, j) | A(rows, cols) | A(k) | A(":")
Brackets give an entry of a dense vector, or else a view of a row; they give `nil` out of range. `#`
is the length of a dense vector, or else the number of rows. A call takes indices that count from the
end when negative, `":"`, ranges or lists, and raises an error out of range. One index alone counts
down the columns.

= range | smt.range(first, last [, step])
Evenly spaced indices, which act as a column in every method. Two ranges of equal step keep a matrix's
structure.

= set | v[i] = x | M[i][j] = x | M:set(rows, cols, X) | v:set(indices, x)
Assignment, to dense matrices only; but a two-level matrix plus a multiple of `smt.eye` turns dense
for it. `X` has the size of the selection or is a scalar. A complex value
makes a real matrix complex.

= get type | A.type | A:get(name) | A:get()
-> any
A read-only field, or a table of all of them.

# Entries and shape

= abs angle conj real imag sign | A:abs() | A:angle() | A:conj() | A:real() | A:imag() | A:sign()
The function of each entry, in a matrix of the same kind if that can hold it, and else a dense one.

= fix floor ceil round | A:fix() | A:floor() | A:ceil() | A:round([n [, "significant"]])
Each entry rounded toward zero, down, up, or to the nearest integer with halves away from zero.
`round` also rounds to `n` decimal places, or significant digits.

= exp log log10 sqrt | A:exp() | A:log() | A:log10() | A:sqrt()
The function of each entry, in a matrix of the same kind if that can hold it, and complex where it has
to be. Real results are within one unit in the last place. `expm` and `A ^ 0.5` are the functions of the
matrix.

= sin cos tan tanh | A:sin() | A:cos() | A:tan() | A:tanh()
Likewise, with angles in radians. `tan` and `tanh` are within three units.

= clip maximum minimum | A:clip(low, high) | A:maximum(B) | A:minimum(B)
Each entry moved into the interval; the larger or the smaller of each pair, of which NaN is neither.

= lt le gt ge eq ne isnan | A:lt(B) | A:le(B) | A:gt(B) | A:ge(B) | A:eq(B) | A:ne(B) | A:isnan()
Ones where the comparison holds or the entry is NaN, and zeros elsewhere.

= find | A:find()
The positions of the nonzero entries, counted down the columns: `x(x:gt(0):find())` are the positive ones.

= map | A:map(f)
The dense matrix of `f(entry)`.

= size length isempty nnz | A:size([dim]) | A:length() | A:isempty() | A:nnz()
-> integer, integer | integer | boolean | integer
The rows and the columns, or one of them; the larger of them, or 0 if either is; whether either is 0;
the number of nonzero entries.

= isequal | A:isequal(B, ...)
-> boolean
Whether the sizes and all entries agree, whatever the kinds. Unlike `==` it takes a table.

= isreal isfloat issparse ishermitian | A:isreal() | A:isfloat() | A:issparse() | A:ishermitian()
-> boolean
Whether the element type is real; always true; whether the storage is sparse; whether `A` equals its
conjugate transpose: exactly, or for a lazy matrix or a Kronecker product to rounding.

= istril istriu isdiag | A:istril() | A:istriu() | A:isdiag()
-> boolean
Whether `A` is zero above its diagonal, below it, or both.

= isa | A:isa(name)
-> boolean
Whether `name` is the matrix's type, its precision (`"double"` or `"single"`) or `"float"`.
`"smcirc"` and `"smtoep"` are the toolbox's names of two types.

# Conversions

= full sparse | A:full() | A:sparse()
A dense copy; a circulant or Toeplitz matrix in sparse storage. Other kinds have none, and are copied.

= single double | A:single() | A:double()
The matrix in that precision. Solvers work in double precision and round their result.

= copy reshape | A:copy() | A:reshape(m, n)
A copy, which is Matlab's unary plus; the entries column by column in another shape.

= totable tobytes | A:totable() | A:tobytes()
-> table | string
A flat table for a vector, or else a list of rows; the raw column-major entries as a string.

= display | A:display()
-> nil
Prints the matrix as the `display` setting says.

= toeprem | A:toeprem()
Prepares and keeps what products need, whatever the `toeprem` setting says, and returns the matrix.

# Parts and reductions

= diag | A:diag([k])
Diagonal `k` as a column; positive is above the main one. For a vector, the dense matrix that has it
on that diagonal.

= tril triu | A:tril([k]) | A:triu([k])
The entries on and below, or on and above, diagonal `k`. That of a circulant or Toeplitz matrix is
Toeplitz.

= flipud fliplr | A:flipud() | A:fliplr()
The rows, or the columns, in reverse order. A Toeplitz matrix becomes Hankel, and the reverse.

= sum prod max min | A:sum([dim]) | A:prod([dim]) | A:max([dim]) | A:min([dim])
-> smt.Reduced
Reduces each column (`dim` 1) or each row (2). A vector reduces to a scalar. `max` and `min` skip NaN
and compare complex entries by magnitude.

= mean var std | A:mean([dim]) | A:var([dim]) | A:std([dim])
-> smt.Reduced
The mean, and the variance and standard deviation with the divisor n - 1, reduced as by `sum`. Sums are
pairwise, and a large mean does not harm the variance.

= cumsum cumprod | A:cumsum([dim]) | A:cumprod([dim])
The running sums or products along a vector, or else down each column or along each row.

= sort argsort argmax argmin | v:sort(["descend"]) | v:argsort(["descend"]) | v:argmax() | v:argmin()
-> smt.Matrix | smt.Matrix | integer
The entries in order, or their positions; the position of the first largest or smallest one. The order is
stable, puts NaN last, and takes complex entries by magnitude.

= diff | A:diff([dim])
The differences of neighbouring rows, or columns.

= trace dot | A:trace() | x:dot(y)
-> smt.Scalar
The sum of the diagonal; the sum of conj(x) times y.

= norm | A:norm([p])
-> number
The norm for `p` = 2 (the default), 1, `"inf"` or `"fro"`. The 2-norm of a large structured matrix
comes from a Lanczos iteration, which warns if it has not settled to 1e-8.

# Linear algebra

= solve | A:solve(B [, options])
-> smt.Matrix, table
Returns `X, info`: Matlab's `A \ B`, checked against its residual. `X` solves a system within rounding of
this one, or there is an error; its own relative error may reach eps / `info.rcond`. A tall system gives the
least-squares solution, and a wide one that of least norm. `damp` adds damp^2 |x|^2 to the
squared residual; `"gcv"` chooses it by generalized cross-validation, and `info.damp` is the choice.
With `precond`, as in `pcg`, a square system iterates first. `method` is `"auto"` or one algorithm,
which then does not fall back: `"levinson"`,
`"pivoted"`, `"superfast"`, `"doubling"`, `"hierarchical"`, `"banded"`, `"triangular"`, `"seminormal"`,
`"iterative"`, `"spectrum"`, `"diagonal"`, `"kronecker"`, `"factors"`, `"update"`, `"submatrix"`,
`"autoregression"`, `"kalman"`, `"skeleton"`,
`"dense"`, or `"svd"` for the minimum-norm solution at any rank. `info` has `method`,
`backward_error`, `residual` (|b - A x| / |b| of the worst column), `rcond` and `refinements`.
An `rcond` below machine epsilon gives a warning.

= inv toeplitz_inverse | A:inv()
The inverse: a `"toeplitz_inverse"` for a Toeplitz matrix; of the same kind for a circulant, a diagonal
matrix, and a Kronecker product without a shift; else dense. A Toeplitz inverse takes O(n) memory, and its
field is `dim`. Each product with it is a checked solve in O(n log n), and solving with it is a checked
product, whose `info` has the method `"product"`.

= det logdet | A:det() | A:logdet([options])
-> smt.Scalar | number, smt.Scalar, number
The determinant, with a warning if it overflows or underflows; log |det| and the sign or phase, which
are minus infinity and 0 for a singular matrix. The logarithm is within 0.01, or a warning gives its
likely error. With `{ probes = k }` a Hermitian positive definite matrix or operator gets an estimate from
products with k >= 2 random vectors, the same in every call, and a third result: its standard error.

= cond | A:cond([p])
-> number
The condition number for `p` = 2 (the default), 1, `"inf"` or `"fro"`. The last three take O(n^2) steps
for a Toeplitz matrix; `info.rcond` from a solve is a much cheaper estimate.

= chol | A:chol(["upper"])
The dense lower triangular L with L L^H = A, or with `"upper"` L^H, in O(n^2) for a Toeplitz or block
Toeplitz matrix. That of a diagonal matrix, or of a Kronecker product without a shift, keeps its kind.

= eig | A:eig() | A:eig { vectors = true }
-> smt.Matrix | smt.Matrix, smt.Matrix
The eigenvalues as a column, then unit eigenvectors as columns. They are in FFT order for a
circulant, and ascending for another Hermitian matrix. Those that rounding can move by 1e-6 of the
norm get a warning.

= svd | A:svd() | A:svd { vectors = true }
-> smt.Matrix | smt.Matrix, smt.Matrix, smt.Matrix
The singular values, descending; or `s, U, V` of the thin form A = U diag(s) V^H.

= rank pinv | A:rank([tol]) | A:pinv([tol])
-> integer | smt.Matrix
The number of singular values above `tol`, and the pseudoinverse of that rank, which for a circulant is a
circulant. `tol` defaults to the larger size times the spacing of the numbers at the norm, in the
matrix's precision.

= qr | A:qr()
-> smt.Matrix, smt.Matrix
The thin `Q, R`: orthonormal columns, and an upper triangle.

= expm | A:expm()
The matrix exponential: a circulant for a circulant, Toeplitz for a triangular Toeplitz matrix, else
dense.

= funm | A:funm(f, B [, options])
f(A) B without forming f(A). `f` is `"exp"`; or for a Hermitian matrix `"sqrt"`, `"invsqrt"`, `"log"` or a
function of a real number. The result is within the option `tol` (1e-10) times |f(A)| |B|, or there is a warning.

= eigs svds | A:eigs(k [, options]) | A:svds(k [, options])
-> smt.Matrix, smt.Matrix | smt.Matrix, smt.Matrix, smt.Matrix
`k` eigenvalues of a Hermitian matrix or operator, the most wanted first; likewise `k` singular
values. Both work from products and solves in O(k n) memory, and find every copy of a repeated value.
The options are `vectors` (results as for `eig` and `svd`), `tol` (1e-10: each pair has a residual of
at most `tol` |A|, or there is an error), `maxit` (1000 restarts) and `which`: `"largest"`
(the default), `"smallest"`, or for `eigs` a number to be nearest to.

# Stationary series

= loglik | T:loglik(x [, options])
-> number, smt.Matrix, smt.Matrix
The log-density of `x` under the real normal law with mean 0 and covariance `T`, summed over the columns
of `x`. NaN marks a missing value, which is integrated out exactly. The option `noise`, a number or a
vector, adds variances to the readings. With `design`, a matrix of regressors, the mean is their generalized
least-squares fit. With `gradient = true` there follow the gradients by the first column of the Toeplitz
matrix `T` and by `x`. A covariance that is not positive definite is an error.

= predict | T:predict(x [, options])
-> smt.Matrix, smt.Matrix, table
The mean and the variance of the process at every point, given the readings `x`; to forecast, end `x` with
NaN. The options are `noise` and `design`, as for `loglik`. With `design` both include the trend, and there
follows a table with its `coefficients` and their `covariance`: a column and a square for each series.

= sample | T:sample([count [, options]])
Exact draws from that law, one a column, for any semidefinite `T`. `smt.seed` repeats them. With the option
`given`, a series, they come from the law that `predict` describes, and take its options too.
]==]
