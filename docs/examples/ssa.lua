-- Singular spectrum analysis: finds the strongest cycle of a series, and reconstructs it.
--   lua5.4 ssa.lua [FILE [COLUMN]]
-- The default is the yearly sunspot numbers.
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data = require "data"
local smt = require "smt"

local x, name, time = data.series("sunspots.csv", "SUNACTIVITY")
x = x - x:mean()
local window = #x // 5
local H = smt.hankel(x(smt.range(1, window)), x(smt.range(window, -1)))
local s, U, V = H:svds(2, { vectors = true }) -- a cycle is a pair: a sine and a cosine
local cycle = smt.hankelize(U * s:diag(), V)

-- One step in time turns the pair by the cycle's angle.
local turn = U(smt.range(1, -2), ":"):solve(U(smt.range(2, -1), ":"))
print(("period: %.1f steps"):format(2 * math.pi / turn:eig():angle():max()))
print(("it explains %.0f%% of the variance"):format(100 * (1 - ((x - cycle):norm() / x:norm()) ^ 2)))
local t = time.at(smt.range(1, #x))
data.draw { { t, x, label = "observed" }, { t, cycle, label = "its strongest cycle" },
  xlabel = time.label, ylabel = name .. ", less its mean", file = "ssa.png" }
