-- require "smt.plot": curves and images, drawn by gnuplot.
local arguments = require "smt.arguments"
local core = require "smt.core"
local thinning = require "smt.thinning"

local smt = core.public

local plot = {}

local TEXTS = { "title", "xlabel", "ylabel" }
local LONGEST_TEXT, MOST_CURVES = 500, 100
local IMAGE_SIDE, TEXT_ROWS, TEXT_COLUMNS, SHADES = 800, 24, 78, " .:-=+*#%@"

--- Valid UTF-8 on one line, as SVG and terminals need it.
---@param caller string
---@param role string
---@param value any
---@return string?
local function text_of(caller, role, value)
  if value ~= nil and type(value) ~= "string" and type(value) ~= "number" then
    core.fail(caller, string.format("%s must be a string, not %s", role, arguments.describe(value)))
  end
  local text = value and string.gsub(string.sub(tostring(value), 1, LONGEST_TEXT), "[\0-\31\127]", " ")
  text = text and string.gsub(text, "%]%]>", "]]\u{200B}>") -- gnuplot would pass this into XML, which forbids it
  while text and not utf8.len(text) do
    local _, at = utf8.len(text)
    text = string.sub(text, 1, at - 1) .. "?" .. string.sub(text, at + 1)
  end
  return text
end

--- The request for core.draw, as far as the options settle it.
---@param caller string
---@param options table
---@return table
local function request_of(caller, options)
  core.require_files(caller)
  local file = options.file
  local request = { terminal = file == nil and "text"
    or type(file) == "string" and string.match(string.lower(file), "%.(%a+)$") }
  if file ~= nil and request.terminal ~= "svg" and request.terminal ~= "png" then
    core.fail(caller, "file must be a name that ends in .svg or .png, not " .. arguments.describe(file))
  end
  for _, key in ipairs(TEXTS) do
    request[key] = text_of(caller, key, options[key])
  end
  return request
end

---@param caller string
---@param request table
---@param file string?
local function deliver(caller, request, file)
  local picture = core.draw(request)
  if file then
    core.write_file(caller, file, picture)
  else
    picture = string.gsub(string.gsub(picture, "\f", ""), " +\n", "\n")
    core.print((string.gsub(string.gsub(picture, "^\n+", ""), "%s+$", "")))
  end
end

--- A real matrix in double precision, with NaN for what cannot be drawn.
---@param caller string
---@param role string
---@param value any
---@param logarithmic boolean?
---@return smt.Matrix
local function drawable(caller, role, value, logarithmic)
  local A = core.operand(value, caller, role, true):double()
  if not A:isreal() or A:isempty() then
    core.fail(caller, role .. (A:isreal() and " is empty" or " must be real; take its abs, real or imag"))
  end
  local hidden = logarithmic and A:le(0)(":"):sum() or 0
  if hidden > 0 then
    core.warn(caller, string.format("%d values of %s are not positive, and the logarithmic axis leaves them out",
      hidden,
      role))
  end
  local shown = logarithmic and A:gt(0) or 1
  return (A + A:times(0)):times(shown):rdivide(shown)
end

--- The x and y of a curve. A complex y alone lies in the plane.
---@param caller string
---@param given table
---@param options table
---@return smt.Matrix x, smt.Matrix y with a column of x for each of y, or one for all
local function coordinates(caller, given, options)
  local y = core.operand(given[2] or given[1], caller, "y", true)
  y = y:size(1) == 1 and y(":") or y
  if not given[2] and not y:isreal() then
    return drawable(caller, "x", y:real(), options.logx), drawable(caller, "y", y:imag(), options.logy)
  end
  y = drawable(caller, "y", y, options.logy)
  local x = drawable(caller, "x", given[2] and given[1] or smt.range(1, y:size(1)), options.logx)
  if math.min(x:size()) > 1 or #x ~= y:size(1) then
    core.fail(caller, string.format("sizes disagree: x is %d x %d, and y is %d x %d", x:size(1), x:size(2), y:size()))
  end
  return x(":"), y
end

--- Appends a curve for each column of y, and the points that no line reaches.
---@param curves table for each its data, its label and whether it is points
---@param given any { x, y, label =, style = }, or { y }
---@param options table
---@param room integer for so many more curves
---@return integer room
local function add_curves(curves, given, options, room)
  local caller, known = "smt.plot.lines", { true, true, label = true, style = true }
  if type(given) ~= "table" or type(given[1]) == "number" then
    core.fail(caller, "each curve must be a table { x, y } or { y }, not " .. arguments.describe(given))
  end
  local style = arguments.options(caller, given, known).style or "lines"
  local x, y = coordinates(caller, given, options)
  room = room - y:size(2)
  if style ~= "lines" and style ~= "points" then
    core.fail(caller, 'style must be "lines" or "points", not ' .. arguments.describe(style))
  elseif room < 0 then
    core.fail(caller, string.format("there are more than %d curves; y has a column for each", MOST_CURVES))
  end
  for column = 1, y:size(2) do
    local thin = style == "lines" and thinning.curve or thinning.points
    local data = thin(x(":", math.min(column, x:size(2))), y(":", column), options.logx, options.logy)
    local label = given.label == nil and "" or column == 1 and text_of(caller, "label", given.label)
    local lone = style == "lines" and thinning.isolated(data)
    table.move({ data, label, style == "points", lone, false, true }, 1, lone and 6 or 3, #curves + 1, curves)
  end
  return room
end

---@param figure table curves { x, y, label = }, and the options
function plot.lines(figure)
  local caller = "smt.plot.lines"
  local known = { title = true, xlabel = true, ylabel = true, logx = true, logy = true, file = true }
  local curves, room = {}, MOST_CURVES
  if type(figure) ~= "table" or figure[1] == nil then
    core.fail(caller, "the argument must be a table of curves, as in { { x, y }, title = ... }")
  end
  local options = {}
  for key, value in pairs(figure) do
    if not (math.type(key) == "integer" and key >= 1 and key <= #figure) then
      options[key] = value
    end
  end
  local request, points = request_of(caller, arguments.options(caller, options, known)), 0
  for index = 1, #figure do
    room = add_curves(curves, figure[index], options, room)
  end
  for index = 1, #curves, 3 do
    points = points + smt.vcat(curves[index]:sum(2)):isnan():eq(0):sum()
  end
  if points == 0 then
    core.fail(caller, "there is no finite point to draw")
  end
  request.curves, request.logx, request.logy = curves, options.logx, options.logy
  deliver(caller, request, options.file)
end

--- gnuplot's text terminal has no shades.
---@param A smt.Matrix
---@return string
local function shaded(A)
  local across = math.ceil(math.max(A:size(2) / TEXT_COLUMNS, A:size(1) / TEXT_ROWS / 2))
  local small = thinning.image(A, A:size(1) <= TEXT_ROWS and 1 or 2 * across, across) / 2
  local low, lines = small(":"):min(), {}
  local shades = ((small - low) / math.max(small(":"):max() - low, 1e-300) * (#SHADES - 1) + 1):round()
  for i = 1, shades:size(1) do
    local cells = {}
    for j = 1, shades:size(2) do
      cells[j] = shades(i, j) >= 1 and string.sub(SHADES, shades(i, j), shades(i, j)) or "?"
    end
    lines[i] = table.concat(cells)
  end
  return table.concat(lines, "\n")
end

---@param A smt.Operand
---@param ... table the options
function plot.image(A, ...)
  local caller, _, given = "smt.plot.image", core.without_companions(A, ...)
  local options = arguments.options(caller, given, { title = true, xlabel = true, ylabel = true, file = true })
  local request = request_of(caller, options)
  A = drawable(caller, "the image", A)
  if A:isnan()(":"):min() == 1 then
    core.fail(caller, "there is no finite entry to draw")
  elseif not options.file then
    return core.print((request.title and request.title .. "\n" or "") .. shaded(A))
  end
  request.down, request.across = math.ceil(A:size(1) / IMAGE_SIDE), math.ceil(A:size(2) / IMAGE_SIDE)
  request.image = thinning.image(A, request.down, request.across)
  if request.image:size(1) == 1 then -- gnuplot needs two rows and two columns
    request.image, request.down = smt.vcat(request.image, request.image), request.down / 2
  end
  if request.image:size(2) == 1 then
    request.image, request.across = smt.hcat(request.image, request.image), request.across / 2
  end
  deliver(caller, request, options.file)
end

plot.lines = arguments.at_most("smt.plot.lines", 1, plot.lines)
plot.image = arguments.at_most("smt.plot.image", 2, plot.image)

return plot
