---@meta smt.plot
-- `make docs` writes this file from the manual.
-- luacheck: no unused

---@class smt.plot
local plot = {}

--- Draws curves with gnuplot, from `plot = require "smt.plot"`. Without `x` the points are
--- numbered, or a complex `y` is drawn in the plane. Each column of `y` is a curve; those with
--- one label share a colour. `style = "points"` in a curve leaves out its line, and NaN leaves
--- a gap. Beside the curves go `title`, `xlabel`, `ylabel`, `logx`, `logy` and `file`, an SVG
--- or PNG; without that the plot is printed as text.
---@param options table
function plot.lines(options) end

--- Draws a matrix in shades of grey, with its first row at the top. The options are `title`,
--- `xlabel`, `ylabel` and `file`.
---@param A smt.Operand
---@param options? table
function plot.image(A, options) end

return plot
