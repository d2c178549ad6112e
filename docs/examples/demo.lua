-- The paper's example, at its own size and a large one, and a fit to real data.
local smt = require "smt"

for _, n in ipairs { 5000, 1 << 20 } do
  local T = smt.gallery("gaussian", n)
  local b = T * smt.ones(n)
  local start = smt.clock()
  local x, info = smt.pcg(T, b, { precond = smt.precond("strang", T) })
  local seconds = smt.clock() - start
  local _, plain = smt.pcg(T, b)
  print(("Gaussian Toeplitz system of order %d"):format(n))
  print(("  PCG with Strang's preconditioner: %d iterations in %.3f s, relative residual %.1e, largest error %.1e")
    :format(info.iterations, seconds, info.relres, (x - 1):norm("inf")))
  print(("  without a preconditioner: %d iterations"):format(plain.iterations))
end

local sunspots = smt.read(arg[0]:gsub("[^/]*$", "", 1) .. "sunspots.csv", { column = "SUNACTIVITY" })
local r = smt.autocovariance(sunspots, 4)
local fit = smt.toeplitz(r(smt.range(1, 4))):solve(r(smt.range(2, 5)))
print(("Yule-Walker autoregression of order 4 for %d years of sunspot numbers"):format(#sunspots))
print(("  smt: %.12f %.12f %.12f %.12f"):format(table.unpack(fit:totable())))
print("  R:   1.283100310569 -0.452409243741 -0.207702985576 0.047943648090")
