-- Fits a vector autoregression, x(t) = A1 x(t - 1) + A2 x(t - 2) + noise, by Yule and Walker's equations.
local smt = require "smt"

local A1, A2, n = smt.matrix { { 0.5, 0.3 }, { -0.2, 0.4 } }, smt.matrix { { -0.3, 0 }, { 0.1, 0.2 } }, 20000
local X = smt.randn(2, n) -- a column for each time
for t = 3, n do
  X:set(":", t, X(":", t) + A1 * X(":", t - 1) + A2 * X(":", t - 2))
end

---@param lag integer
---@return smt.Matrix covariance the mean of x(t) x(t + lag)'
local function G(lag)
  return X(":", smt.range(1, n - lag)) * X(":", smt.range(1 + lag, n)):transpose() / n
end

local fit = smt.block_toeplitz { G(0), G(1) }:solve(smt.vcat(G(1), G(2))):transpose()
print("[A1, A2] as fitted:", fit)
print(("largest error: %.3f"):format((fit - smt.hcat(A1, A2))(":"):norm("inf")))
