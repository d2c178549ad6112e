-- Likelihoods, predictions and draws.
local row = require "tests.bench.rows"
local smt = require "smt"
local timing = require "tests.bench.timing"

local KERNELS = {
  { "exponential", function(k) return (-k / 50):exp() end },
  { "Matern", function(k) return (1 + k / 30):times((-k / 30):exp()) end },
  { "periods", function(k)
    return (-k / 200):exp():times((0.3 * k):cos()) + 0.5 * (-k / 80):exp():times((0.05 * k):cos())
  end },
}
for _, case in ipairs { { 1000000, 0, 0.2 }, { 1000000, 0.1, 1 }, { 1000000, 0.3, 1 }, { 100000, 0.5, 1.5, "uneven" },
  { 1000, 0.1, 1.5 } } do
  local n, missing, target, uneven = table.unpack(case)
  for _, kernel in ipairs(KERNELS) do
    row(("gaps: %s, n = %d, %.0f%% missing%s"):format(kernel[1], n, 100 * missing, uneven and ", uneven noise" or ""),
      "celerite2",
      target, function()
        local column, y = kernel[2](smt.vector(smt.range(0, n - 1))), timing.with_gaps(n, missing)
        local options = { noise = uneven and 0.01 + smt.rand(n) / 10 or 0.01 }
        return timing.smt(function()
          local T <close> = smt.toeplitz(column)
          return T:loglik(y, options)
        end), timing.scipy("likelihood", kernel[1], n, missing)
      end, true)
  end
end
local function fractional(method, missing, options)
  local column, y = timing.fractional(1000000), timing.with_gaps(1000000, missing)
  return timing.smt(function()
    local T <close> = smt.toeplitz(column)
    return T[method](T, y, options)
  end)
end
row("gaps: fractional noise, n = 10^6, 30% missing", "smt without gaps", 15, function()
  return fractional("loglik", 0.3), fractional("loglik", 0)
end, true)
row("gaps: its gradients", "smt, the value", 5, function()
  return fractional("loglik", 0.3, { gradient = true }), fractional("loglik", 0.3)
end, true)
row("gaps: its predictions with variances", "smt, the value", 4, function()
  return fractional("predict", 0.3), fractional("loglik", 0.3)
end, true)
local function loglik(n, missing, gradient)
  local T, x = timing.long_memory(n), smt.randn(n):set(smt.rand(n):argsort()(smt.range(1, missing)), 0 / 0)
  return timing.smt(function(fresh) fresh:loglik(x, { gradient = gradient }) end, function() return 1 * T end)
end
for _, n in ipairs { 1 << 16, 1 << 20 } do
  row("series: loglik with gradients, n = " .. timing.size(n), "smt, a solve and logdet", 1.5, function()
    local T, b = timing.long_memory(n), smt.randn(n)
    return loglik(n, 0, true),
      timing.smt(function(fresh) return fresh:solve(b), fresh:logdet() end, function() return 1 * T end)
  end, true)
end
for _, case in ipairs { { 100, 5 }, { 1000, 80 }, { 100, 5, true }, { 1000, 80, true } } do
  local missing, target, gradient = table.unpack(case)
  row(("series: loglik%s, n = 2^16, %d missing"):format(gradient and " with gradients" or "", missing),
    "smt, without gaps", target, function()
      return loglik(1 << 16, missing, gradient), loglik(1 << 16, 0, gradient)
    end, true)
end
row("series: 100 draws, n = 2^16", "plain FFTW product", 200, function()
  local T = timing.long_memory(1 << 16)
  return timing.smt(function() T:sample(100) end), timing.plain(1 << 16)
end, true)
