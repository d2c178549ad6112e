-- The C oracle, on smt's matrices.
local oracle = require "oracle"
local smt = require "smt"

local judge = {}

local function call(name, A, ...)
  local complex, operands = false, { A, ... }
  for _, operand in ipairs(operands) do
    complex = complex or not operand:isreal()
  end
  for k, operand in ipairs(operands) do
    operand = operand:double():full()
    operands[k] = (complex and operand:isreal() and smt.complex(operand, 0) or operand):tobytes()
  end
  return complex and "complex" or "double", oracle[name](A:size(1), A:size(2), complex, table.unpack(operands))
end

function judge.backward_error(A, x, b)
  local worst = 0
  for j = 1, b:size(2) do
    local _, error = call("backward_error", A, x(":", j), b(":", j))
    worst = error <= worst and worst or error
  end
  return worst
end

function judge.residual(A, x, b)
  return select(3, call("backward_error", A, x, b))
end

--- For a Toeplitz matrix that is too large to write out. The power method's bound on the norm can
--- only overstate the error.
function judge.toeplitz_backward_error(T, x, b)
  local v, adjoint = smt.randn(#T) + 0.3, T:ctranspose()
  for _ = 1, 12 do
    v = adjoint * (T * (v / v:norm()))
  end
  return select(2, call("toeplitz_residual", T.t, x, b)) / ((T * v):norm() / v:norm() * x:norm() + b:norm())
end

function judge.lu(A, b)
  local element, x, rcond, logdet, re, im = call("lu", A, b or smt.ones(A:size(1)))
  return { x = smt.frombytes(x, A:size(1), 1, element), rcond = rcond, logdet = logdet, phase = smt.complex(re, im) }
end

function judge.least_squares(A, b)
  local element, x = call("least_squares", A, b)
  return smt.frombytes(x, A:size(2), 1, element)
end

function judge.singular_values(A)
  local _, largest, smallest = call("singular_values", A)
  return largest, smallest
end

function judge.all_singular_values(A)
  return smt.frombytes(select(4, call("singular_values", A)), math.min(A:size()), 1)
end

return judge
