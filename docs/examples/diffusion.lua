-- Fractional diffusion with a variable coefficient: u_t = d(x) D^1.5 u + f on (0, 1), with u = 0 at both
-- ends. The source f is made so that u = (1 + t) x^3 (1 - x), which shows the error.
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data = require "data"
local smt = require "smt"

local ALPHA, STEPS = 1.5, 10

local figure = { xlabel = "x", ylabel = "error at t = 1", logy = true, file = "diffusion.png" }

for _, n in ipairs { 1000, 10000, 100000 } do
  local h, dt = 1 / (n + 1), 1 / STEPS
  local x = smt.linspace(h, 1 - h, n)
  local d = smt.diagonal(1 + 4 * x:power(2))
  local shape = x:power(3) - x:power(4)
  local derivative = (8 * x:power(1.5) - 12.8 * x:power(2.5)) / math.sqrt(math.pi)

  -- Grunwald's weights, shifted by one point (Meerschaert and Tadjeran).
  local g = (1 - smt.range(1, n):ldivide(ALPHA + 1)):cumprod()
  local D = smt.toeplitz(g, smt.vcat(g[1], 1, smt.zeros(n - 2))) / h ^ ALPHA

  local step, u = smt.eye(n) - dt * d * D, shape -- a lazy matrix, in O(n) memory
  for k = 1, STEPS do
    local f = shape - (1 + k * dt) * (d * derivative)
    u = step:solve(u + dt * f)
  end
  print(("%6d points: largest error %.1e"):format(n, (u - 2 * shape):norm("inf")))
  figure[#figure + 1] = { x, (u - 2 * shape):abs(), label = n .. " points" }
end
data.draw(figure)
