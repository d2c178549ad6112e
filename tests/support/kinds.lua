-- A small matrix of each kind that is saved in its own way. tests/released/0.3.0 holds these, so they
-- must stay as they are.
local smt = require "smt"

--- `element` converts each array of defining numbers.
return function(element)
  local function values(m, n, seed)
    return element(smt.matrix(m, n, function(i, j) return ((7 * i + 13 * j + seed) % 17 + 1) / 19 end))
  end
  local column = values(6, 1, 0):set(1, 9)
  local T, D = smt.toeplitz(column, values(6, 1, 1):set(1, 9)), smt.diagonal(values(6, 1, 2))
  local even = element(smt.matrix { { 1, 2, 1 }, { 3, 9, 3 }, { 1, 2, 1 } } / 7)
  local kronecker = smt.kron(smt.toeplitz(values(2, 1, 3):set(1, 4)), smt.circulant(values(3, 1, 4)))
  return {
    dense = values(3, 2, 5), single_entry = values(1, 1, 6), empty = values(0, 3, 0),
    circulant = smt.circulant(column), toeplitz = T, tall = smt.toeplitz(column, column { 1, 2 }),
    band = smt.gallery("ttridiag", 600, -1, 4, -2) * element(smt.ones(1))[1],
    hankel = smt.hankel(column, column { 6, 1, 2 }), diagonal = D, inverse = T:inv(),
    circulant2 = smt.circulant2(values(3, 3, 7), 4, 5), toeplitz2 = smt.toeplitz2(values(3, 3, 8), 4, 5),
    circulantn = smt.circulantn(values(3, 9, 9), { 3, 4, 5 }, { shape = { 3, 3, 3 } }),
    toeplitzn = smt.toeplitzn(values(3, 9, 10), { 3, 4, 5 }, { shape = { 3, 3, 3 } }),
    even_reflective = smt.toeplitz2(even, 4, 5, { boundary = "reflect" }),
    reflective = smt.toeplitz2(values(3, 3, 11), 4, 5, { boundary = "reflect" }),
    reflective_adjoint = smt.toeplitz2(values(3, 3, 11), 4, 5, { boundary = "reflect" }):transpose(),
    tau = smt.precond("tau", smt.toeplitz(column:real())),
    block_toeplitz = smt.block_toeplitz { values(2, 2, 12):real():times(0) + 1, values(2, 2, 13) },
    block_hankel = smt.block_hankel({ values(2, 3, 14), values(2, 3, 15) }, { values(2, 3, 15), values(2, 3, 16) }),
    kronecker = kronecker, shifted_kronecker = kronecker + 2 * smt.eye(6),
    sum = T + 3 * D, product = (D * T * D):ctranspose(), nested = (T + D) * (D * T - kronecker),
    submatrix = (T + D)({ 1, 3, 4 }, smt.range(2, 6)), blocks = smt.blocks { { T, D }, { 0, T } },
  }
end
