-- Fits a Gaussian process to the weekly CO2 readings from Mauna Loa, and forecasts the last five years.
--   lua5.4 gaussian_process.lua [FILE [COLUMN]], for a weekly series of fifteen years or more
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data, smt = require "data", require "smt"

local co2, name, time = data.series("co2.csv", "co2", { missing = "nan" })
assert(#co2 >= 780, "the series is too short")
local t, future = smt.range(0, #co2 - 1) / (365.25 / 7), smt.range(#co2 - 259, #co2)
local known, design = co2:copy():set(future, 0 / 0), smt.hcat(t:power(0), t, t:power(2))

-- Each column gives the covariance a term variance * shape(t) * exp(-t / scale); theta has their logarithms.
local shapes = smt.hcat(t:power(0), (2 * math.pi * t):cos(), (4 * math.pi * t):cos(), t:eq(0))
local theta, steps, last, T = smt.matrix { { 0, 0, 0, 0 }, { 0, 2, 2, 0 } }, 0.3 * smt.ones(2, 4), 0, nil
for _ = 1, 60 do -- Rprop: a parameter's step grows while its slope keeps its sign
  local decay = t * (-theta(2, ":")):exp()
  local terms = shapes:times((theta(1, ":") - decay):exp())
  T = smt.toeplitz(terms:sum(2))
  local slope = select(2, T:loglik(known, { design = design, gradient = true })):transpose()
  local uphill = smt.vcat(slope * terms, slope * terms:times(decay)):sign()
  steps = steps:times(0.5 + 0.7 * uphill:times(last):ge(0)):minimum(1)
  theta, last = theta + steps:times(uphill), uphill
end

local mean, variance, trend = T:predict(known, { design = design })
local band = mean(future) + variance(future):sqrt() * smt.matrix { { -2, 2 } } -- it includes the trend's error
local function miss(forecast) return (co2 - forecast)(future):norm() / math.sqrt(#future) end
print(("%d weeks, %d of them missing; root mean square error %.2f ppm, against %.2f for the trend alone"):format(#co2,
  co2:isnan():sum(), miss(mean), miss(design * trend.coefficients)))
local shown = smt.range(#co2 - 779, #co2)
data.draw { { time.at(shown), co2(shown), label = "observed" }, { time.at(future), mean(future), label = "forecast" },
  { time.at(future), band, label = "two deviations" },
  xlabel = time.label, ylabel = name, file = "gaussian_process.png" }
