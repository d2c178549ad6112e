-- Fits a vector autoregression, x(t) = A1 x(t - 1) + A2 x(t - 2) + noise, by Yule and Walker's equations.
--   lua5.4 var.lua [FILE]
-- The file has a column for each channel. The default is a simulation with known coefficients.
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data = require "data"
local smt = require "smt"

local A1, A2 = smt.matrix { { 0.5, 0.3 }, { -0.2, 0.4 } }, smt.matrix { { -0.3, 0 }, { 0.1, 0.2 } }
local X = arg[1] and smt.read(arg[1]):transpose() or smt.randn(2, 20000) -- a column for each time
local n = X:size(2)
for t = 3, arg[1] and 0 or n do
  X:set(":", t, X(":", t) + A1 * X(":", t - 1) + A2 * X(":", t - 2))
end
X = X - X:mean(2)

---@param lag integer
---@return smt.Matrix covariance the mean of x(t) x(t + lag)'
local function G(lag)
  return X(":", smt.range(1, n - lag)) * X(":", smt.range(1 + lag, n)):transpose() / n
end

local fit = smt.block_toeplitz { G(0), G(1) }:solve(smt.vcat(G(1), G(2))):transpose()
print("[A1, A2] as fitted:", fit)
if not arg[1] then
  print(("largest error: %.3f"):format((fit - smt.hcat(A1, A2))(":"):norm("inf")))
end

local first = math.max(3, n - 99)
local predicted = fit * smt.vcat(X(":", smt.range(first - 1, n - 1)), X(":", smt.range(first - 2, n - 2)))
local steps = smt.range(first, n)
data.draw { { steps, X(1, steps), label = "observed" }, { steps, predicted(1, ":"), label = "one step ahead" },
  xlabel = "time step", ylabel = "channel 1", file = "var.png" }
