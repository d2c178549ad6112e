-- Dense complex matrices in plain Lua, written from the definitions and sharing no code with smt.
-- A matrix is { m =, n =, re = {}, im = {} }, column by column.
local reference = {}

--- `entry(i, j)` returns a real and an imaginary part.
function reference.new(m, n, entry)
  local R = { m = m, n = n, re = {}, im = {} }
  for j = 1, n do
    for i = 1, m do
      local re, im = entry(i, j)
      R.re[i + (j - 1) * m], R.im[i + (j - 1) * m] = re, im or 0
    end
  end
  return R
end

--- A 1 x 1 matrix acts as a scalar.
function reference.at(R, i, j)
  local k = #R.re == 1 and 1 or i + (j - 1) * R.m
  return R.re[k], R.im[k]
end

local new, at = reference.new, reference.at

local function modulus(a, b)
  return math.sqrt(a * a + b * b)
end

local function times(a, b, c, d)
  return a * c - b * d, a * d + b * c
end

local function divide(a, b, c, d)
  return (a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)
end

reference.binary = {
  add = function(a, b, c, d) return a + c, b + d end,
  subtract = function(a, b, c, d) return a - c, b - d end,
  times = times,
  rdivide = divide,
  ldivide = function(a, b, c, d) return divide(c, d, a, b) end,
  power = function(a, b, c, d)
    if a == 0 and b == 0 then
      return c == 0 and d == 0 and 1 or c > 0 and 0 or 0 / 0, 0
    end
    local re, im = times(math.log(modulus(a, b)), math.atan(b + 0.0 == 0 and 0 or b, a), c, d)
    return math.exp(re) * math.cos(im), math.exp(re) * math.sin(im)
  end,
}

local function by_parts(f)
  return function(a, b) return f(a), f(b) end
end

reference.unary = {
  abs = modulus,
  angle = function(a, b) return math.atan(b, a) end,
  conj = function(a, b) return a, -b end,
  real = function(a) return a end,
  imag = function(_, b) return b end,
  fix = by_parts(function(x) return x < 0 and math.ceil(x) or math.floor(x) end),
  floor = by_parts(math.floor),
  ceil = by_parts(math.ceil),
  round = by_parts(function(x) return x < 0 and math.ceil(x - 0.5) or math.floor(x + 0.5) end),
  sign = function(a, b) return divide(a, b, math.max(modulus(a, b), 1e-100), 0) end,
}

local function larger(a, b, c, d, complex)
  if complex then
    return modulus(c, d) > modulus(a, b)
  end
  return c > a
end

reference.folds = {
  sum = reference.binary.add,
  prod = times,
  max = function(a, b, c, d, complex)
    if larger(a, b, c, d, complex) then return c, d end
    return a, b
  end,
  min = function(a, b, c, d, complex)
    if larger(c, d, a, b, complex) then return c, d end
    return a, b
  end,
}

function reference.map(f, A)
  return new(A.m, A.n, function(i, j) return f(at(A, i, j)) end)
end

function reference.combine(f, A, B)
  local shape = #A.re == 1 and B or A
  return new(shape.m, shape.n, function(i, j)
    local a, b = at(A, i, j)
    return f(a, b, at(B, i, j))
  end)
end

function reference.transpose(A)
  return new(A.n, A.m, function(i, j) return at(A, j, i) end)
end

function reference.adjoint(A)
  return reference.map(reference.unary.conj, reference.transpose(A))
end

function reference.identity(n)
  return new(n, n, function(i, j) return i == j and 1 or 0 end)
end

function reference.multiply(A, B)
  if #A.re == 1 or #B.re == 1 then
    return reference.combine(times, A, B)
  end
  local ar, ai, br, bi, m, n = A.re, A.im, B.re, B.im, A.m, A.n
  return new(m, B.n, function(i, j)
    local re, im = 0, 0
    for k = 1, n do
      local p, q = i + (k - 1) * m, k + (j - 1) * n
      re, im = re + ar[p] * br[q] - ai[p] * bi[q], im + ar[p] * bi[q] + ai[p] * br[q]
    end
    return re, im
  end)
end

function reference.reduce_columns(f, A, complex)
  return new(1, A.n, function(_, j)
    local a, b = at(A, 1, j)
    for i = 2, A.m do
      local c, d = at(A, i, j)
      a, b = f(a, b, c, d, complex)
    end
    return a, b
  end)
end

--- Gauss-Jordan elimination with partial pivoting.
function reference.solve(A, B)
  local n = A.n
  local W = new(n, n + B.n, function(i, j) return at(j <= n and A or B, i, j <= n and j or j - n) end)
  for k = 1, n do
    local best = k
    for i = k, n do
      best = modulus(at(W, i, k)) > modulus(at(W, best, k)) and i or best
    end
    local old = W
    W = new(n, W.n, function(i, j)
      local a, b = at(old, best, j)
      a, b = divide(a, b, at(old, best, k))
      if i == k then
        return a, b
      end
      local row = i == best and k or i
      local c, d = at(old, row, j)
      return reference.binary.subtract(c, d, times(a, b, at(old, row, k)))
    end)
  end
  return new(n, B.n, function(i, j) return at(W, i, n + j) end)
end

function reference.fourier(n)
  return new(n, n, function(i, j)
    local angle = -2 * math.pi * ((i - 1) * (j - 1) % n) / n
    return math.cos(angle), math.sin(angle)
  end)
end

return reference
