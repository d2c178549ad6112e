-- The exact maximum-likelihood Hurst exponent of a series, modelled as fractional Gaussian noise.
--   lua5.4 hurst.lua [FILE [COLUMN]]
-- The default is a simulated series of 10^5 points with exponent 0.8.
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data = require "data"
local smt = require "smt"

local LOWEST, HIGHEST, TOLERANCE = 0.01, 0.99, 5e-4

--- The second difference of k^2H / 2. At far lags it would cancel, so its expansion takes over.
---@param n integer
---@param H number
---@return smt.Matrix
local function covariance(n, H)
  local p, near, far = 2 * H, smt.range(-1, math.min(n, 1001)), smt.range(1001, n - 1)
  return smt.toeplitz(smt.vcat(near:abs():power(p):diff():diff() / 2,
    H * (p - 1) * (far:power(p - 2) + (p - 2) * (p - 3) / 12 * far:power(p - 4))))
end

local x = arg[1] and data.series() or covariance(10 ^ 5, 0.8):sample()
local n = #x
local sides = smt.hcat(x - x:mean(), smt.ones(n))

--- Minus twice the log-likelihood, with the mean and the variance at their best.
---@param H number
---@return number
local function deviance(H)
  local T = covariance(n, H)
  local products = sides:transpose() * T:solve(sides)
  return n * math.log(products(1, 1) - products(1, 2) ^ 2 / products(2, 2)) + T:logdet()
end

local GOLDEN = (math.sqrt(5) - 1) / 2
local start, near, far = smt.clock(), LOWEST, HIGHEST -- the ends of the bracket, in either order
local H = near + GOLDEN * (far - near)
local least = deviance(H)
while math.abs(far - near) > TOLERANCE do
  local trial = far + GOLDEN * (near - far)
  local value = deviance(trial)
  if value < least then
    far, H, least = H, trial, value
  else
    near, far = far, trial
  end
end
if H < LOWEST + 2 * TOLERANCE or H > HIGHEST - 2 * TOLERANCE then
  print(("%d points: H = %.2f lies on a bound of the search, so the model does not fit. Try the series' %s.")
    :format(n, H, H > 0.5 and "differences" or "running sums"))
else
  local curvature = (deviance(H + 0.005) - 2 * least + deviance(H - 0.005)) / 0.005 ^ 2
  print(("%d points: H = %.3f +- %.3f, in %.1f s"):format(n, H, math.sqrt(2 / curvature), smt.clock() - start))
end

-- Under the model, the mean of m values has a deviation in proportion to m^(H - 1).
local m = smt.vector(math.max(1, math.floor(math.log(n / 8, 2)) + 1), function(k) return 1 << k - 1 end)
local spread = m:map(function(length)
  return x(smt.range(1, n - n % length)):reshape(length, n // length):mean(1):std()
end)
data.draw { { m, spread, label = "series", style = "points" },
  { m, spread[1] * m:power(H - 1), label = ("H = %.2f"):format(H) },
  xlabel = "values averaged", ylabel = "deviation of the mean", logx = true, logy = true, file = "hurst.png" }
