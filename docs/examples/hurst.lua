-- The exact maximum-likelihood Hurst exponent of a series, modelled as fractional Gaussian noise.
--   lua5.4 hurst.lua [FILE [COLUMN]]
-- The default is a simulated series of 10^5 points with exponent 0.8.
local smt = require "smt"

---@param n integer
---@param H number
---@return userdata lags 0 to n - 1
local function autocorrelation(n, H)
  local p = 2 * H
  return smt.vector(n, function(i)
    local k = i - 1
    if k > 1000 then -- the second difference would cancel, so use its expansion
      return H * (p - 1) * k ^ (p - 2) * (1 + (p - 2) * (p - 3) / (12 * k * k))
    end
    return ((k + 1) ^ p - 2 * k ^ p + math.abs(k - 1) ^ p) / 2
  end)
end

--- White noise times the square root of a circulant that holds the covariance (Davies and Harte).
---@param n integer
---@param H number
---@return userdata
local function simulate(n, H)
  local r = autocorrelation(n + 1, H)
  local C = smt.circulant(smt.vector(2 * n, function(i) return r[math.min(i, 2 * n + 2 - i)] end))
  return (C ^ 0.5 * smt.randn(2 * n))(smt.range(1, n))
end

local x = arg[1] and smt.read(arg[1], { column = tonumber(arg[2]) or arg[2] }) or simulate(10 ^ 5, 0.8)
assert(x:size(1) == 1 or x:size(2) == 1, "the file has several columns; name one after it")
local n = #x
local sides = smt.ones(n, 2):set(":", 1, x - x:sum() / n)

--- Minus twice the log-likelihood, with the mean and the variance at their best.
---@param H number
---@return number
local function deviance(H)
  local T = smt.toeplitz(autocorrelation(n, H))
  local products = sides:transpose() * T:solve(sides)
  return n * math.log(products(1, 1) - products(1, 2) ^ 2 / products(2, 2)) + T:logdet()
end

local GOLDEN = (math.sqrt(5) - 1) / 2
local start, near, far = smt.clock(), 0.01, 0.99 -- the ends of the bracket, in either order
local H = near + GOLDEN * (far - near)
local least = deviance(H)
while math.abs(far - near) > 5e-4 do
  local trial = far + GOLDEN * (near - far)
  local value = deviance(trial)
  if value < least then
    far, H, least = H, trial, value
  else
    near, far = far, trial
  end
end
local curvature = (deviance(H + 0.005) - 2 * least + deviance(H - 0.005)) / 0.005 ^ 2
print(("%d points: H = %.3f +- %.3f, in %.1f s"):format(n, H, math.sqrt(2 / curvature), smt.clock() - start))
