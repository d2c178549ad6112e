-- Fits an autoregression to a series, and forecasts it.
--   lua5.4 forecast.lua [FILE [COLUMN]]
-- The default is the yearly sunspot numbers; without COLUMN a file's only column is read.
local smt = require "smt"

local STEPS = 12

local path, column = arg[1], tonumber(arg[2]) or arg[2]
if not path then
  path, column = arg[0]:gsub("[^/]*$", "", 1) .. "sunspots.csv", "SUNACTIVITY"
end
local series = smt.read(path, { column = column })
assert(series:size(1) == 1 or series:size(2) == 1, "the file has several columns; name one after it")
local n = #series
local acov = smt.autocovariance(series, math.min(n - 1, math.floor(10 * math.log(n, 10))))

-- Each reflection coefficient k shrinks the variance by 1 - k^2, so one fit gives Akaike's criterion
-- for every order.
local order, criterion, best = 0, 0, 0
for lag, k in ipairs(smt.durbin(acov).reflection) do
  criterion = criterion + n * math.log(1 - k * k) + 2
  if criterion < best then
    order, best = lag, criterion
  end
end
local fit = smt.durbin(acov(smt.range(1, order + 1)))
print(("%d values; order %d by AIC; innovation variance %.5g"):format(n, order, fit.variance))

-- The model is a lower triangular Toeplitz matrix that turns the series into its innovations. Those
-- of the future are expected to be zero.
local mean, length = series:sum() / n, n + STEPS
local filter = smt.zeros(length):set(1, 1):set(smt.range(2, order + 1), -fit.coefficients)
local model = smt.toeplitz(filter):tril()
local past, future = smt.range(1, n), smt.range(n + 1, length)
local forecast = mean - model(future, future):solve(model(future, past) * (series(":") - mean))
local response = model(future, future):inv()(":", 1)
for step = 1, STEPS do
  local deviation = math.sqrt(fit.variance) * response(smt.range(1, step)):norm()
  print(("  step %2d: %10.5g +- %.3g"):format(step, forecast[step], deviation))
end
