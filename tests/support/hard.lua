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
local EASY = 2

local KINDS = { "toeplitz", "toeplitz", "toeplitz", "sparse", "hankel", "circulant", "toeplitz2", "circulant2",
  "dense" }

local function two_level(kind, n, t)
  local rows = math.floor(math.sqrt(n))
  local kernel = smt.matrix(5, 3, function(i, j) return t(i - 3) * t(j - 2) + t(i + j - 5) / 8 end)
  return smt[kind](kernel, rows, n // rows)
end

local function build(kind, m, n, t)
  if kind:find("2$") then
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
--- conditioned.
function hard.draw(m, n)
  local number, kind = math.random(#FAMILIES), pick(KINDS)
  local real, turn = FAMILIES[number][2](n), math.random(3) == 1 and 6 * math.random()
  local A = build(kind, m, n, function(k)
    return turn and real(k) * smt.complex(math.cos(turn * k), math.sin(turn * k)) or real(k)
  end)
  local scale = pick { 1, 1, 1, -1, 1e-150, 1e150, "single" }
  A = scale == "single" and A:single() or A * scale
  local label = ("%s %s%s, %d x %d, %s"):format(FAMILIES[number][1], turn and "complex " or "", kind, A:size(1),
    A:size(2), scale)
  return A, label, number <= EASY and A:size(1) == A:size(2)
end

return hard
