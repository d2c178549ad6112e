-- Solves with full and banded Toeplitz matrices.
local peers = require "peers"
local row = require "tests.bench.rows"
local smt = require "smt"
local timing = require "tests.bench.timing"

row("Strang and PCG on gaussian, n = 2^20", "plain FFTW product", 8, function()
  local T = smt.gallery("gaussian", 1 << 20)
  local b = T * smt.ones(1 << 20)
  return timing.smt(function(fresh) smt.pcg(fresh, b, { precond = smt.precond("strang", fresh) }) end,
    function() return 1 * T end), timing.plain(1 << 20)
end, true)
local LARGEST_SCIPY_SOLVE = 16384
local function against_scipy(name, n, target, build)
  row(name, "SciPy solve_toeplitz" .. (n > LARGEST_SCIPY_SOLVE and ", scaled by n^2" or ""), target, function()
    local T, timed = build(n), math.min(n, LARGEST_SCIPY_SOLVE)
    return timing.solve(T, smt.randn(#T)), timing.scipy("solve", timed) * (n / timed) ^ 2
  end)
end
local function random(n) return smt.gallery("tprandn", n) end
for _, n in ipairs { 8, 21, 64 } do
  row("general solve, n = " .. n, "an unchecked Levinson loop in C", 10, function()
    return timing.solve(random(n), smt.randn(n)), timing.best(peers.levinson(n))
  end, true)
end
local function median_of_five(n)
  local times = {}
  for k = 1, 5 do
    local T, b, start = random(n), smt.randn(n), smt.clock()
    T:solve(b)
    times[k] = smt.clock() - start
  end
  table.sort(times)
  return times[3]
end
for power = 18, 20 do
  row("median of five general solves, n = 2^" .. power, "smt at 2^16, scaled by n log^2 n", 4, function()
    return median_of_five(1 << power), median_of_five(1 << 16) * 2 ^ (power - 16) * (power / 16) ^ 2
  end, true)
end
for _, case in ipairs { { 8, 6 }, { 21, 4 }, { 64, 2.5 }, { 256, 3 }, { 1000, 3 }, { 4096, 12 },
  { 16384, 30 }, { 1 << 16, 50 } } do
  against_scipy("general solve, n = " .. timing.size(case[1]), case[1], case[2], random)
end
against_scipy("zero central diagonals, n = 2^18", 1 << 18, 25, function(n)
  return random(n):tril(-30) + random(n):triu(30)
end)
against_scipy("singular leading minors, n = 260000", 260000, 25, function(n)
  return smt.toeplitz(smt.randn(n):set(smt.range(1, 100), 1))
end)
against_scipy("least squares, 200100 x 200000", 200000, 4, function(n) return smt.gallery("tprandn", n + 100, n) end)
-- A low-pass filter with a narrow band that does not matter, which makes the matrix numerically singular.
row("least-squares FIR design, n = 23221", "SciPy solve_toeplitz, scaled by n^2", 4, function()
  local function ideal(width, k)
    return k == 0 and width or math.sin(math.pi * width * k) / (math.pi * k)
  end
  local T = smt.toeplitz(smt.vector(23221, function(i) return ideal(0.01, i - 1) - ideal(0.012, i - 1) end))
    + smt.eye(23221)
  local b = smt.vector(#T, function(i) return ideal(0.01, i - 1 - #T // 2) end)
  return timing.solve(T, b), timing.scipy("solve", LARGEST_SCIPY_SOLVE) * (#T / LARGEST_SCIPY_SOLVE) ^ 2
end, true)
for _, method in ipairs { "doubling", "hierarchical" } do
  local function solve(n, ...)
    return timing.solve(smt.gallery("tprandn", n, n, ...), smt.randn(n), { method = method })
  end
  row(method .. " solve, complex, n = 16384", "smt, real", 3, function()
    return solve(16384, "c"), solve(16384)
  end, true)
  row(method .. " solve, n = 50000", "smt at n = 5000", 20, function() return solve(50000), solve(5000) end, true)
end
row("general logdet, n = 100000", "smt, a hierarchical solve", 2, function()
  local T = random(100000)
  return timing.logdet(T), timing.solve(T, smt.randn(#T), { method = "hierarchical" })
end, true)
for _, n in ipairs { 1 << 16, 1 << 20 } do
  row("definite solve and logdet, n = " .. timing.size(n), "plain FFTW product", n < 1 << 20 and 15 or 9, function()
    local T, b = timing.long_memory(n), smt.randn(n)
    return timing.smt(function(fresh) return fresh:solve(b), fresh:logdet() end, function() return 1 * T end),
      timing.plain(n)
  end, true)
  row("further definite solve, n = " .. timing.size(n), "plain FFTW product", 6, function()
    local T, b = timing.long_memory(n), smt.randn(n)
    T:solve(b)
    return timing.smt(function() T:solve(b) end), timing.plain(n)
  end, true)
end
row("definite solve, n = 4096", "SLICOT MB02ED", 10, function()
  return timing.solve(timing.long_memory(4096), smt.randn(4096)), timing.best(peers.slicot(4096, 1))
end)
row("pivoted solve, n = 4096", "LAPACK dgesv", 8, function()
  return timing.solve(smt.gallery("tprandn", 4096), smt.randn(4096), { method = "pivoted" }),
    timing.best(peers.lapack(4096, 4096, 1))
end)
row("solve, n = 2000, 2000 right-hand sides", "LAPACK dgesv", 2, function()
  return timing.solve(smt.gallery("tprandn", 2000), smt.randn(2000, 2000)), timing.best(peers.lapack(2000, 2000, 2000))
end)
row("least squares, 8000 x 2000", "LAPACK dgels", 20, function()
  return timing.solve(smt.gallery("tprandn", 8000, 2000), smt.randn(8000)), timing.best(peers.lapack(8000, 2000, 1))
end)

row("logdet of a smooth circulant, n = 2^16", "smt, well conditioned", 5, function()
  local n = 1 << 16
  local C = smt.circulant(smt.vector(n, function(i) return math.exp(-(math.min(i - 1, n + 1 - i) / 3) ^ 2 / 2) end))
  return timing.logdet(C), timing.logdet(C + smt.eye(n))
end, true)
for _, n in ipairs { 10 ^ 4, 10 ^ 6 } do
  row(("banded least squares, n = %.0f"):format(n), "smt, a banded solve with pivots", 5, function()
    local tall = smt.sparse_toeplitz(n + 2, n, { [0] = 1, [-1] = -2, [-2] = 1 })
    return timing.solve(tall, smt.randn(n + 2)),
      timing.solve(smt.gallery("ttridiag", n, 1, 0.5, 1), smt.randn(n))
  end, true)
end

local MILLION = 1000000

--- Diagonal k is `first` for k = 0, and -2^-|k| within the width.
local function band(first, width, triangular)
  local diagonals = { [0] = first }
  for k = 1, width do
    diagonals[-k], diagonals[k] = -0.5 ^ (k - 1) / math.min(2, width), not triangular
      and -0.5 ^ (k - 1) / math.min(2, width) or nil
  end
  return timing.solve(smt.sparse_toeplitz(MILLION, MILLION, diagonals), smt.randn(MILLION))
end
for _, first in ipairs { 2, 4 } do
  row(("band: tridiagonal (-1, %d, -1), n = 10^6"):format(first), "LAPACK dptsv", 1.5, function()
    return band(first, 1), timing.best(peers.dptsv(MILLION, first))
  end)
end
row("band: tridiagonal (-1, 4, -1), in full storage", "LAPACK dptsv", 1.5, function()
  return timing.solve(smt.toeplitz(smt.zeros(MILLION):set(1, 4):set(2, -1)), smt.randn(MILLION)),
    timing.best(peers.dptsv(MILLION, 4))
end)
for _, width in ipairs { 2, 8, 32 } do
  row(("band: definite, half-width %d, n = 10^6"):format(width), "LAPACK dpbsv", 1.5, function()
    return band(2.1, width), timing.best(peers.dpbsv(MILLION, width))
  end)
end
row("band: definite, half-width 2, with a symbol that vanishes", "LAPACK dpbsv", 1.5, function()
  return band(1.5, 2), timing.best(peers.dpbsv(MILLION, 2))
end)
for _, width in ipairs { 1, 4, 16, 64 } do
  row(("band: triangular, width %d, n = 10^6"):format(width), "SciPy lfilter", 1, function()
    return band(2.1, width, true), timing.scipy("recurrence", MILLION, width)
  end)
end
