-- Fits an autoregression to a series, and forecasts it.
--   lua5.4 forecast.lua [FILE [COLUMN]]
-- The default is the yearly sunspot numbers; without COLUMN a file's only column is read.
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data = require "data"
local smt = require "smt"

local STEPS = 12

local series, name, time = data.series("sunspots.csv", "SUNACTIVITY")
local n = #series
local acov = smt.autocovariance(series, math.min(n - 1, math.floor(10 * math.log(n, 10))))

-- Each reflection coefficient k shrinks the variance by 1 - k^2, so one fit gives Akaike's criterion
-- for every order.
local reflection = smt.durbin(acov).reflection
local order = smt.vcat(0, n * (1 - reflection:power(2)):log() + 2):cumsum():argmin() - 1
local fit = smt.durbin(acov(smt.range(1, order + 1)))
print(("%d values; order %d by AIC; innovation variance %.5g"):format(n, order, fit.variance))

-- The model is a filter that turns the series into its innovations. Those of the future are expected
-- to be zero.
local a = smt.vcat(1, -fit.coefficients)
local innovations = smt.vcat(smt.filter(a, 1, series - series:mean()), smt.zeros(STEPS))
local forecast = series:mean() + smt.filter(1, a, innovations)(smt.range(n + 1, -1))
local response = smt.filter(1, a, smt.zeros(STEPS):set(1, 1))
local deviation = (fit.variance * response:power(2):cumsum()):sqrt()
for step = 1, STEPS do
  print(("  step %2d: %10.5g +- %.3g"):format(step, forecast[step], deviation[step]))
end

local past, future = smt.range(math.max(1, n - 5 * STEPS), n), time.at(smt.range(n + 1, n + STEPS))
data.draw { { time.at(past), series(past), label = "observed" }, { future, forecast, label = "forecast" },
  { future, smt.hcat(forecast - 2 * deviation, forecast + 2 * deviation), label = "two deviations" },
  xlabel = time.label, ylabel = name, file = "forecast.png" }
