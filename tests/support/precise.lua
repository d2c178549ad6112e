-- The references in quadruple precision, on smt's matrices. Results are complex.
local quad = require "quad"
local smt = require "smt"

local precise = {}

local function bytes(A)
  A = A:double():full()
  return (A:isreal() and smt.complex(A, 0) or A):tobytes()
end

--- `x` is A^-1 B, and `spread` the ratio of the smallest pivot to the largest.
function precise.solve(A, B)
  local n, count = A:size(1), B and B:size(2) or 0
  local x, logdet, re, im, spread = quad.solve(n, count, bytes(A) .. (B and bytes(B) or ""))
  return { x = smt.frombytes(x, n, count, "complex"), logdet = logdet, phase = smt.complex(re, im), spread = spread }
end

--- C - A B
function precise.residual(A, B, C)
  local m, n = C:size()
  return smt.frombytes(quad.residual(m, A:size(2), n, bytes(A), bytes(B), bytes(C)), m, n, "complex")
end

function precise.product(A, B)
  return -precise.residual(A, B, smt.zeros(A:size(1), B:size(2)))
end

--- Nil unless the Hermitian Toeplitz matrix with this column is positive definite.
function precise.durbin(column)
  local logdet, variance, coefficients = quad.durbin(#column, bytes(column))
  return logdet and { logdet = logdet, variance = variance,
    coefficients = smt.frombytes(coefficients, #column - 1, 1, "complex") }
end

return precise
