-- Spectra and functions of a matrix.
local row = require "tests.bench.rows"
local smt = require "smt"
local timing = require "tests.bench.timing"

row("svds, 20 triplets of a Hankel matrix of 10^6 points", "SciPy svds", 6, function()
  local H = timing.trajectory(10 ^ 6)
  return timing.smt(function(fresh) fresh:svds(20, { vectors = true }) end, function() return 1 * H end),
    timing.scipy("svds", 1000000)
end)
for _, n in ipairs { 100000, 1000000 } do
  row("eigs, 5 of tkms, n = " .. n, "smt, a long-memory solve", 40, function()
    local T, exact = smt.gallery("tkms", n), require("tests.support.kms")(n, 0.5, 5)
    return timing.smt(function(fresh) assert((fresh:eigs(5) - exact):norm("inf") < 3e-11, "wrong values") end,
      function() return 1 * T end), timing.solve(timing.long_memory(n), smt.randn(n))
  end, true)
end
row("Gram product, 50 x 4000000 Hankel", "smt, with one factor written out", 10, function()
  local H = smt.hankel(smt.zeros(50), smt.randn(4000000):set(1, 0))
  return timing.smt(function(fresh) return fresh * fresh:transpose() end, function() return 1 * H end),
    timing.smt(function() return H * H:transpose():full() end)
end)
row("svd, values of a square Toeplitz matrix, n = 2000", "SciPy eigvalsh of its reversal", 1, function()
  local T = smt.gallery("tprandn", 2000)
  return timing.smt(function() T:svd() end), timing.scipy("eigenvalues", 2000)
end)

--- Normal entries over sqrt(n), so that the norm is 2 for a dense matrix and about 4 for a Toeplitz one.
local function expm(kind, n, scale)
  local A = (kind == "dense" and smt.randn(n, n) or smt.gallery("tprandn", n)) * (scale / math.sqrt(n))
  return timing.smt(function() A:expm() end), timing.scipy("exponential", kind, n, scale)
end
for _, case in ipairs { { "Toeplitz", 1000, 1, 3 }, { "Toeplitz", 1000, 30, 3 }, { "Toeplitz", 4000, 1, 10 },
  { "dense", 20, 1, 1 }, { "dense", 200, 1, 1 }, { "dense", 1000, 1, 1 }, { "dense", 1000, 30, 1 } } do
  local kind, n, scale, target = table.unpack(case)
  row(("expm, %s, n = %d, scale %d"):format(kind, n, scale), "SciPy expm", target,
    function() return expm(kind, n, scale) end)
end
