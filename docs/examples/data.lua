-- What the examples share: the series to work on, and the picture of their result.
local plot = require "smt.plot"
local smt = require "smt"

local data = {}

---@alias TimeAxis { label: string, at: fun(rows: smt.Operand): smt.Matrix }

local FIRST_YEARS = { ["sunspots.csv"] = { 1700, 1 }, ["co2.csv"] = { 1958.24, 7 / 365.25 } } -- and the steps

--- The column that the arguments FILE [COLUMN] name, or else one of a file beside the examples. A sound
--- gives its first channel. A sound is timed in seconds, and the files here in years.
---@param file? string
---@param column? string
---@param options? table
---@return smt.Matrix series, string name, TimeAxis
function data.series(file, column, options)
  options = options or {}
  local path = arg[1] or arg[0]:gsub("[^/]*$", "", 1) .. file
  options.column = not arg[1] and column or tonumber(arg[2]) or arg[2] or smt.fileinfo(path).rate and 1
  local x = smt.read(path, options)
  assert(math.min(x:size()) == 1, "the file has several columns; name one after it")
  local rate = smt.fileinfo(path, options).rate
  local first, step = table.unpack(not arg[1] and FIRST_YEARS[file] or rate and { 0, 1 / rate } or { 1, 1 })
  return x(":"), type(options.column) == "string" and options.column or path:match("[^/]*$"),
    { label = not arg[1] and "year" or rate and "seconds" or "row",
      at = function(rows) return first + step * (smt.vector(rows) - 1) end }
end

--- A missing gnuplot costs only the picture.
---@param figure table curves and options, or the options of an image
---@param image? smt.Matrix
function data.draw(figure, image)
  local drawn, problem = pcall(image and plot.image or plot.lines, image or figure, image and figure)
  print(drawn and "drew " .. figure.file or problem)
end

return data
