-- Fits a Gaussian process to the weekly CO2 readings from Mauna Loa, gaps and all, and forecasts the
-- last five years from the rest.
--   lua5.4 gaussian_process.lua [FILE [COLUMN]]
-- A series of your own must be weekly too, and cover fifteen years.
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data = require "data"
local smt = require "smt"

local YEAR = 365.25 / 7

local co2, name = data.series("co2.csv", "co2", { missing = "nan" })
assert(#co2 >= 780, "the series is too short")
local t = smt.range(0, #co2 - 1) / YEAR
local future = smt.range(#co2 - 259, #co2)
local known = co2:copy():set(future, 0 / 0)
local seen = known:isnan():eq(0):find()

local powers = smt.hcat(smt.ones(#t), t, t:power(2))
local trend = powers * powers(seen, ":"):solve(known(seen))
local x = known - trend

-- The covariance has a term for each column: variance * shape(t) * exp(-t / scale).
local shapes = smt.hcat(smt.ones(#t), (2 * math.pi * t):cos(), (4 * math.pi * t):cos(), t:eq(0))
local theta = smt.matrix { { 1, 1, 1, 1 }, { 1, 10, 10, 1 } }:log() -- the variances, and the scales

-- Rprop: a parameter's step grows while its slope keeps its sign.
local steps, last = smt.ones(2, 4) * 0.3, smt.zeros(2, 4)
local T, value, by_lag, by_x
for _ = 1, 60 do
  local decay = t * (-theta(2, ":")):exp()
  local terms = shapes:times((theta(1, ":") - decay):exp())
  T = smt.toeplitz(terms:sum(2))
  value, by_lag, by_x = T:loglik(x, { gradient = true })
  local uphill = smt.vcat(by_lag:transpose() * terms, by_lag:transpose() * terms:times(decay)):sign()
  steps = steps:times(0.5 + 0.7 * uphill:times(last):ge(0)):minimum(1)
  theta, last = theta + steps:times(uphill), uphill
end
print(("%d weeks, %d of them missing; log-likelihood %.1f"):format(#co2, co2:isnan():sum(), value))
print("deviations of the drift, the year, the half year and the noise:", (theta(1, ":") / 2):exp())

-- The gradient by x is minus the solve with the readings' covariance, so this is the conditional mean.
local mean = (trend - T * by_x)(future)
local cross = T(seen, future)
local deviation = (T(1, 1) - cross:times(T(seen, seen):solve(cross)):sum():transpose()):sqrt()
local miss = co2(future) - mean
print(("forecast: root mean square error %.2f ppm, against %.2f for the trend alone"):format(
  miss:norm() / math.sqrt(#miss), (co2 - trend)(future):norm() / math.sqrt(#miss)))
print(("its own deviation, which leaves out the trend's, grows from %.2f to %.2f"):format(deviation[1], deviation(-1)))

local shown = smt.range(#co2 - 779, #co2)
data.draw { { t(shown), co2(shown), label = name }, { t(future), mean, label = "forecast" },
  { t(future), smt.hcat(mean - 2 * deviation, mean + 2 * deviation), label = "two deviations" },
  xlabel = "years", file = "gaussian_process.png" }
