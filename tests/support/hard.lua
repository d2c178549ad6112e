-- Random hard matrices: a family of diagonals, in any kind, precision and scale.
local smt = require "smt"

local hard = {}

local function pick(list)
  return list[math.random(#list)]
end

local function normal()
  return smt.randn(1)[1]
end

--- Each makes t(k) for an order n. The first are well conditioned.
local FAMILIES = {
  { "dominant", function() return function(k) return k == 0 and 9 or normal() / (1 + k * k) end end },
  { "definite", function() return function(k) return 0.5 ^ math.abs(k) end end },
  { "random", function() return normal end },
  { "whole", function() return function() return math.random(-2, 2) end end },
  { "low rank", function() return function(k) return 1 + k % 3 end end },
  { "nearly low rank", function()
    local noise = 10 ^ -math.random(4, 17)
    return function(k) return math.cos(0.3 * k) + noise * normal() end
  end },
  { "smooth", function(n)
    local width, nugget = 1 + math.random() * n / 4, 10 ^ -math.random(2, 18)
    return function(k) return math.exp(-(k / width) ^ 2) + (k == 0 and nugget or 0) end
  end },
  { "non-normal band", function()
    local band, ratio = {}, 1 + 3 * math.random()
    for k = -math.random(3), math.random(3) do
      band[k] = normal() * ratio ^ k
    end
    return function(k) return band[k] or 0 end
  end },
  { "growing", function(n)
    local rate = math.random() * 40 / n
    return function(k) return normal() * math.exp(rate * k) end
  end },
  { "triangular", function()
    local side, size = pick { -1, 1 }, pick { 0.01, 1 }
    return function(k) return k == 0 and 1 or k * side > 0 and size * normal() or 0 end
  end },
  { "zero centre", function() return function(k) return math.abs(k) < 12 and k ~= 1 and 0 or normal() end end },
  { "second difference", function() return function(k) return k == 0 and 2 or math.abs(k) == 1 and -1 or 0 end end },
}
local EASY, DEFINITE = 2, { 2, 7, 7, 7, 12 }

local KINDS = { "toeplitz", "toeplitz", "toeplitz", "sparse", "hankel", "circulant", "toeplitz2", "circulant2",
  "dense" }

local function two_level(kind, n, t)
  local rows = math.floor(math.sqrt(n))
  local kernel = smt.matrix(5, 3, function(i, j) return t(i - 3) * t(j - 2) + t(i + j - 5) / 8 end)
  return smt[kind](kernel, rows, n // rows)
end

local function toeplitz(m, n, t)
  local all = smt.vector(m + n - 1, function(i) return t(i - n) end)
  return smt.toeplitz(all(smt.range(n, -1)), all(smt.range(n, 1, -1)))
end

local function weights(n)
  return smt.diagonal(1 + smt.rand(n))
end

--- Each makes a matrix of a kind that composes, of about this size. It is Hermitian and definite if
--- the family is.
local COMPOSED = {
  diagonal = function(_, n, t) return smt.diagonal(smt.vector(n, function(i) return t(i % 3 - 1) + 2 * t(0) end)) end,
  ["lazy sum"] = function(_, n, t) return toeplitz(n, n, t) + weights(n) * pick { 1e-2, 1e-9 } end,
  ["lazy product"] = function(m, n, t)
    local W = weights(n)
    return (m == n and W or weights(m)) * toeplitz(m, n, t):lazy() * W
  end,
  gaps = function(m, n, t)
    local rows = smt.rand(m + 3):argsort()(smt.range(1, m)):sort()
    return toeplitz(m + 3, n + 3, t):lazy()(rows, m == n and rows or smt.range(1, n))
  end,
  kronecker = function(m, n, t)
    return smt.kron(toeplitz((m + 1) // 2, (n + 1) // 2, t), smt.matrix { { 2, 1 }, { 1, 3 } })
  end,
  ["shifted kronecker"] = function(_, n, t)
    local K = smt.kron(smt.gallery("tkms", 3), toeplitz((n + 2) // 3, (n + 2) // 3, t))
    return K + pick { 1e-2, 1e-9 } * smt.eye(#K)
  end,
  ["lazy band"] = function(m, n, t)
    local T = toeplitz(m, n, function(k) return math.abs(k) <= 2 and t(k) or 0 end)
    return m == n and T + 1e-9 * weights(n) or weights(m) * T
  end,
  update = function(_, n, t)
    local U = (smt.randn(n, 2) / math.sqrt(n)):lazy()
    return toeplitz(n, n, t) + pick { 1, 1e-6 } * U * U:transpose()
  end,
  ["kronecker sum"] = function(_, n, t)
    local T = toeplitz((n + 2) // 3, (n + 2) // 3, t)
    return smt.kron(smt.gallery("tkms", 3), T) + smt.kron(weights(3), pick { smt.eye(#T), T:flipud():fliplr() })
  end,
  volume = function(_, n, t)
    local side = math.max(1, math.floor((n / 2) ^ 0.5))
    local kernel = smt.matrix(2 * side - 1, 6 * side - 3, function(i, j)
      local right, back = (j - 1) % 3 - 1, (j - 1) // 3 + 1 - side
      return t(i - side) * t(right) * t(back) + t(i - side + right + back) / 8
    end)
    local T = smt.toeplitzn(kernel, { side, 2, side })
    return pick { T, T, smt.precond("optimal", T) }
  end,
  reflective = function(_, n, t)
    local side = math.floor(math.sqrt(n))
    local kernel = smt.matrix(5, 3, function(i, j) -- these weights keep a symbol positive
      return t(i - 3) * t(j - 2) * (3 - math.abs(i - 3)) * (2 - math.abs(j - 2))
    end)
    return smt.toeplitz2(kernel, side, n // side, { boundary = "reflect" })
  end,
  tau = function(_, n, t)
    local column = smt.vector(n, function(i) return i <= 3 and t(i - 1) * (4 - i) or 0 end)
    return smt.precond("tau", smt.toeplitz(column:real()))
  end,
  ["block hankel"] = function(m, n, t)
    local H = toeplitz((m + 1) // 2 * 2, (n + 1) // 2 * 2, t):full():fliplr()
    return smt.block_hankel(H(":", { 1, 2 }), H({ H:size(1) - 1, H:size(1) }, ":"))
  end,
  partitioned = function(m, n, t)
    local T = toeplitz((m + 1) // 2, (n + 1) // 2, t)
    local beside = pick { T / 2, T:full() / 2, 0 }
    return smt.blocks { { T, beside }, { beside, 2 * T } }
  end,
  block = function(m, n, t)
    local column, row = {}, {}
    for k = 1 - (n + 1) // 2, (m + 1) // 2 - 1 do
      local block = smt.matrix(2, 2, function(i, j) return t(2 * k + i - j) * (i == 2 and j == 2 and 4 or i * j) end)
      column[k + 1], row[1 - k] = k >= 0 and block or nil, k <= 0 and block or nil
    end
    return smt.block_toeplitz(column, row)
  end,
}
local COMPOSED_KINDS = {}
for kind in pairs(COMPOSED) do
  COMPOSED_KINDS[#COMPOSED_KINDS + 1] = kind
end
table.sort(COMPOSED_KINDS)

local function build(kind, m, n, t)
  if COMPOSED[kind] then
    return COMPOSED[kind](m, n, t)
  elseif kind:find("2$") then
    return two_level(kind, n, t)
  elseif kind == "circulant" then
    return smt.circulant(smt.vector(n, function(i) return t(2 * i <= n + 2 and i - 1 or i - 1 - n) end))
  end
  local all = smt.vector(m + n - 1, function(i) return t(i - n) end)
  if kind == "hankel" then
    return smt.hankel(all(smt.range(1, m)), all(smt.range(m, -1)))
  end
  local T = smt.toeplitz(all(smt.range(n, -1)), all(smt.range(n, 1, -1)))
  return kind == "sparse" and T:sparse() or kind == "dense" and T:full() or T
end

--- A matrix with n columns and, if its kind allows, m rows; a label; and whether it is well
--- conditioned. It may be asked to be of a kind that composes, or of a family that is semidefinite.
function hard.draw(m, n, composed, definite)
  local number, kind = definite and pick(DEFINITE) or math.random(#FAMILIES), pick(composed and COMPOSED_KINDS or KINDS)
  kind = definite and kind:find("hankel") and "toeplitz" or kind
  local real, turn = FAMILIES[number][2](n), definite ~= "real" and math.random(3) == 1 and 6 * math.random()
  local A = build(kind, m, n, function(k)
    return turn and real(k) * smt.complex(math.cos(turn * k), math.sin(turn * k)) or real(k)
  end)
  local scale = pick { 1, 1, 1, definite and "single" or -1, 1e-150, 1e150, "single" }
  A = scale == "single" and A:single() or A * scale
  local label = ("%s %s%s, %d x %d, %s"):format(FAMILIES[number][1], turn and "complex " or "", kind, A:size(1),
    A:size(2), scale)
  return A, label, number <= EASY and A:size(1) == A:size(2) and not (definite and kind:find("2$"))
end

return hard
