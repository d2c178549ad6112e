-- Singular spectrum analysis: finds the strongest cycle of the sunspot numbers, and reconstructs it.
local smt = require "smt"

local x = smt.read(arg[0]:gsub("[^/]*$", "", 1) .. "sunspots.csv", { column = "SUNACTIVITY" })
x = x - x:mean()
local window = 60
local H = smt.hankel(x(smt.range(1, window)), x(smt.range(window, -1)))
local s, U, V = H:svds(2, { vectors = true }) -- a cycle is a pair: a sine and a cosine
local cycle = smt.hankelize(U * s:diag(), V)

-- One step in time turns the pair by the cycle's angle.
local turn = U(smt.range(1, -2), ":"):solve(U(smt.range(2, -1), ":"))
print(("period: %.1f years"):format(2 * math.pi / turn:eig():angle():max()))
print(("it explains %.0f%% of the variance"):format(100 * (1 - ((x - cycle):norm() / x:norm()) ^ 2)))
