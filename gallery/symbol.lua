-- Gauss's rule on equal panels makes each node's share of all coefficients one FFT. Within a panel a
-- wave is as good as a polynomial, so f matters only through its first Legendre moments there. Where
-- f is no polynomial itself, those are summed over halves, and halves of halves.
local arguments = require "smt.arguments"
local core = require "smt.core"
local kit = require "smt.gallery_kit"
local smt = require "smt"

local NODES, FEWEST_PANELS, MOST_SPLITS, PROMISED = 20, 64, 20000, 1e-12

--- The Legendre polynomials of degree 0 to NODES - 1 at the points x, a column for each.
---@param x smt.Matrix
---@return smt.Matrix
local function legendre(x)
  local columns = { smt.ones(#x), x }
  for k = 2, NODES - 1 do
    columns[k + 1] = (x:times(columns[k]) * (2 * k - 1) - columns[k - 1] * (k - 1)) / k
  end
  return smt.hcat(table.unpack(columns))
end

--- Gauss's nodes and weights on (-1, 1), by Newton's method.
---@return smt.Matrix, smt.Matrix
local function gauss()
  local nodes, weights = {}, {}
  for i = 1, NODES do
    local x, slope = -math.cos(math.pi * (i - 0.25) / (NODES + 0.5)), 0
    for _ = 1, 6 do
      local before, now = 1, x
      for k = 2, NODES do
        before, now = now, ((2 * k - 1) * x * now - (k - 1) * before) / k
      end
      slope = NODES * (x * now - before) / (x * x - 1)
      x = x - now / slope
    end
    nodes[i], weights[i] = x, 2 / ((1 - x * x) * slope * slope)
  end
  return smt.vector(nodes), smt.vector(weights)
end

---@class Rule
---@field points number[] the nodes, then a point just inside each end, where a jump could hide
---@field nodes smt.Matrix
---@field weights smt.Matrix
---@field analysis smt.Matrix takes values at the nodes to Legendre coefficients
---@field misfit smt.Matrix takes values at the points to numbers that vanish for a polynomial

---@return Rule
local function new_rule()
  local nodes, weights = gauss()
  local ends = smt.vector { -1 + 1e-9, 1 - 1e-9 }
  local analysis = smt.diagonal(smt.range(0, NODES - 1) + 0.5) * legendre(nodes):transpose() * smt.diagonal(weights)
  local misfit = smt.vcat(smt.hcat(legendre(ends) * analysis, -smt.eye(2):full()),
    smt.hcat(analysis({ NODES - 1, NODES }, ":"), smt.zeros(2, 2)))
  return { points = smt.vcat(nodes, ends):totable(), nodes = nodes, weights = weights, analysis = analysis,
    misfit = misfit }
end

--- The values of f at the points of some intervals, a column for each.
---@param f fun(theta: number): Scalar
---@param points number[]
---@param count integer
---@param place fun(j: integer, x: number): number
---@return smt.Matrix
local function tabulate(f, points, count, place)
  local values = smt.matrix(#points, count, function(i, j) return f(place(j, points[i])) end)
  if (values * 0):norm("fro") ~= 0 then
    error("f must be finite between -pi and pi", 0)
  end
  return values
end

--- Values at the nodes of one panel that give a polynomial with the moments of f, and their error.
---@param rule Rule
---@param f fun(x: number): Scalar on (-1, 1)
---@param allowed number misfit times width
---@param budget { splits: integer, least: number }
---@return smt.Matrix, number
local function project(rule, f, allowed, budget)
  local moments, doubt, waiting, first = smt.zeros(NODES), 0, { { 0, 1 } }, 1
  while waiting[first] do
    local middle, half = table.unpack(waiting[first])
    local values = tabulate(f, rule.points, 1, function(_, x) return middle + half * x end)
    local misfit = (rule.misfit * values):norm("inf") * half
    if misfit > allowed and half > budget.least and budget.splits > 0 then
      table.move({ { middle - half / 2, half / 2 }, { middle + half / 2, half / 2 } }, 1, 2, #waiting + 1, waiting)
      budget.splits = budget.splits - 1
    else
      local weighted = values(smt.range(1, NODES)):times(rule.weights) * half
      moments, doubt = moments + legendre(rule.nodes * half + middle):transpose() * weighted, doubt + misfit
    end
    first = first + 1
  end
  return (rule.analysis:transpose() * moments):rdivide(rule.weights), doubt
end

return {
  summary = "The Toeplitz matrix whose t(k) is the mean of f(theta) exp(-i k theta) over (-pi, pi), to 1e-12 "
    .. "of the size of f, or else with a warning. f may have kinks and jumps.",
  usage = "symbol(n, f = theta^2)",
  ---@param n integer
  ---@param f? fun(theta: number): Scalar
  ---@return smt.Matrix
  build = function(n, f)
    n, f = kit.count(n, "n"), f == nil and function(theta) return theta ^ 2 end or f
    if type(f) ~= "function" then
      error("f must be a function, not " .. arguments.describe(f), 0)
    elseif n == 0 then
      return smt.toeplitz {}
    end
    local rule, panels = new_rule(), FEWEST_PANELS
    while panels < n do
      panels = 2 * panels
    end
    --- Point x of (-1, 1) in panel j. Rounding must not carry it to an end, where f may be infinite.
    local function place(j, x)
      local edge = 1 - 2 ^ -52 * panels
      return (2 * j - 1 - panels + math.max(-edge, math.min(edge, x))) * math.pi / panels
    end
    local all = tabulate(f, rule.points, panels, place)
    local values, misfits = all(smt.range(1, NODES), ":"), (rule.misfit * all):abs():max()
    local size, doubt, budget = values(":"):abs():mean(), 0, { splits = MOST_SPLITS, least = 2 ^ -52 * panels }
    for j = 1, panels do
      if misfits[j] > PROMISED / 4 * size then
        local column, own = project(rule, function(x) return f(place(j, x)) end, PROMISED / 4 * size, budget)
        values:set(":", j, column)
        doubt = doubt + own / panels
      end
    end
    if doubt > 10 * PROMISED * size then
      core.warn("smt.gallery", string.format("symbol: f is too rough; the coefficients may be off by %.0e", doubt))
    end

    local spectra, lags, t = smt.fft(values:transpose()), smt.range(1 - n, n - 1), 0
    local rows = smt.vector(2 * n - 1, function(i) return (i - n) % panels + 1 end)
    for i = 1, NODES do
      local turns = (lags * smt.complex(0, -(1 + rule.points[i]) * math.pi / panels)):exp()
      t = t + spectra(rows, i):times(turns) * (rule.weights[i] / (2 * panels))
    end
    t = t:times(smt.vector(2 * n - 1, function(i) return 1 - (i - n) % 2 * 2 end)) -- the panels start at -pi
    if t:imag():norm("inf") <= PROMISED / 100 * size then
      t = t:real()
    end
    local column, row = t(smt.range(n, 2 * n - 1)), t(smt.range(n, 1, -1))
    if values:isreal() then
      column[1] = column:real()[1]
      return smt.toeplitz(column)
    end
    return smt.toeplitz(column, row)
  end,
}
