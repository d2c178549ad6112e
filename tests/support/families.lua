-- Square Toeplitz matrices that are hard for fast solvers, by name and order.
local smt = require "smt"

local function normal(n, keep)
  local t = smt.randn(2 * n - 1)
  local function diagonal(k)
    return keep(k, t[k + n])
  end
  return smt.toeplitz(smt.vector(n, function(i) return diagonal(i - 1) end),
    smt.vector(n, function(j) return diagonal(1 - j) end))
end

local function symmetric(n, t)
  return smt.toeplitz(smt.vector(n, function(i) return t(i - 1) end))
end

local function low_rank(n, noise)
  return normal(n, function(k, t) return math.cos(0.3 * k + 1) + 0.5 * math.sin(1.1 * k) + noise * t end)
end

--- The k-th largest eigenvalue of 0.5^|i - j|, from the equation of Kac, Murdock and Szego.
local function kms_eigenvalue(n, k)
  local angle = 0
  for _ = 1, 50 do
    angle = (k * math.pi - 2 * math.atan(0.5 * math.sin(angle), 1 - 0.5 * math.cos(angle))) / (n + 1)
  end
  return 0.75 / (1.25 - math.cos(angle))
end

return {
  { "random normal", function(n) return smt.gallery("tprandn", n) end },
  { "random uniform", function(n) return smt.gallery("tprand", n) end },
  { "random complex", function(n) return smt.gallery("tprandn", n, "c") end },
  { "symmetric indefinite", function(n) return smt.toeplitz(smt.randn(n)) end },
  { "Hermitian indefinite", function(n)
    local c = smt.complex(smt.randn(n), smt.randn(n))
    c[1] = 0.1
    return smt.toeplitz(c)
  end },
  { "diagonal 1e-14", function(n) return normal(n, function(k, t) return k == 0 and 1e-14 or t end) end },
  { "zero central diagonals", function(n)
    return normal(n, function(k, t) return math.abs(k) <= math.min(29, n // 4 - 1) and 0 or t end)
  end },
  { "rank 4 plus 1e-8", function(n) return low_rank(n, 1e-8) end },
  { "rank 4 plus 1e-11", function(n) return low_rank(n, 1e-11) end },
  { "graded", function(n) return normal(n, function(k, t) return t * 10 ^ (3 * k / n) end) end },
  { "0.9^(k^2)", function(n) return symmetric(n, function(k) return 0.9 ^ (k * k) end) end },
  { "0.925^(k^2)", function(n) return symmetric(n, function(k) return 0.925 ^ (k * k) end) end },
  { "prolate plus 1e-13", function(n) return smt.gallery("tprolate", n) + 1e-13 * smt.eye(n) end },
  { "shifted to an eigenvalue", function(n)
    local T = smt.gallery("tkms", n)
    return T - ((n <= 2000 and T:eig()[n // 2 + 1] or kms_eigenvalue(n, n - n // 2)) + 1e-12) * smt.eye(n)
  end },
  { "(1 + k)^-0.2", function(n) return symmetric(n, function(k) return (1 + k) ^ -0.2 end) end },
}
