-- Compares the preconditioners on the Toeplitz matrix of theta^2, whose zero makes the condition number
-- grow like n^2. Draws the spectra of the preconditioned matrices, and the convergence of PCG.
--   lua5.4 preconditioners.lua [ORDER]
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data = require "data"
local smt = require "smt"

local order, small = math.tointeger(arg[1]) or 4096, 128
local function symbol(theta) return theta ^ 2 end
local T, S = smt.gallery("symbol", order, symbol), smt.gallery("symbol", small, symbol)
local b = T * smt.ones(order)

local spectra = { title = ("eigenvalues of M^-1 T, order %d"):format(small), xlabel = "index",
  ylabel = "modulus", logy = true,
  file = "spectra.png" }
local residuals = { title = ("PCG, order %d"):format(order), xlabel = "step", ylabel = "relative residual",
  logy = true, file = "convergence.png" }

smt.config { warnings = false } -- a failure is one of the results
for _, name in ipairs { "none", "strang", "optimal", "superoptimal", "tau" } do
  local function near(A) return name == "none" and smt.eye(#A) or smt.precond(name, A) end
  local _, info = smt.pcg(T, b, { precond = near(T), tol = 1e-8, maxit = 200 })
  local outcome = info.converged and "converges in" or info.flag == 1 and "has not converged in" or "breaks down after"
  print(("%-12s %s %d steps"):format(name, outcome, info.iterations))
  table.insert(residuals, { smt.range(0, #info.resvec - 1), info.resvec / b:norm(), label = name })
  table.insert(spectra, { near(S):solve(S:full()):eig():abs():sort(), label = name })
end
data.draw(spectra)
data.draw(residuals)
