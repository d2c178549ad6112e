-- Octave's text format. A variable is a run of "# key: value" lines, and then its numbers.
local arguments = require "smt.arguments"
local core = require "smt.core"
local entries = require "smt.formats.entries"
local variables = require "smt.formats.variables"

local smt = core.public

local octave = {}

---@class Variable
---@field name string
---@field keys table<string, string>
---@field line integer the first after its keys
---@field stop integer? where the next starts
---@field nan boolean? whether NA is read
---@field first string? the line after its keys

--- How many variables follow that are parts of this one.
---@param variable Variable
---@return number
local function parts_of(variable)
  local keys, kind, count = variable.keys, variable.keys.type or "", 1.0
  if string.find(kind, "cell$") then
    for size in string.gmatch(keys.ndims and variable.first or string.format("%s %s", keys.rows, keys.columns),
      "%S+") do
      count = count * (entries.size(size) or 0)
    end
    return count
  end
  return (string.find(kind, "struct$") or string.find(kind, "handle$")) and entries.size(keys.length) or 0
end

--- Every variable, those inside others too.
---@param text string
---@return Variable[]
local function split(text)
  local all, number = {}, 0
  for line in string.gmatch(text, "([^\n]*)\n?") do
    local current, key, value = all[#all] or { keys = {} }, string.match(line, "^[#%%] *(%a[%a, ]*): *(.*)")
    number, value = number + 1, value and string.match(value, "^.*%S") or ""
    if key == "name" then
      all[#all + 1], current.stop = { name = value, keys = {}, line = number + 1 }, number
    elseif key then
      current.keys[key], current.line = current.keys[key] or value, current.first and current.line or number + 1
    elseif not current.first and string.find(line, "^ *[^#%% ]") then
      current.first = line
      current.line = number + (current.keys.ndims and 1 or 0)
    end
  end
  return all
end

---@param input Input
---@return Variable[], string[] names
local function variables_of(input)
  local outer, names, inside = {}, {}, 0
  for _, variable in ipairs(split((core.text(input.file, 1)))) do
    if inside > 0 then
      inside = inside - 1
    else
      outer[#outer + 1], names[#names + 1] = variable, variable.name
    end
    inside = inside + parts_of(variable)
  end
  return outer, names
end

---@param variable Variable
---@param list table the count and the width of its lines
---@return EntryList
local function list_of(variable, list)
  list.line, list.stop, list.nan = variable.line, variable.stop, variable.nan
  return list
end

--- The count allows for rounding in the limit, and the last value does not pass that.
---@param input Input
---@param variable Variable
---@return integer count, number base, number limit, number step
local function range_of(input, variable)
  local width = #core.next_record(variable.first or "0", 0, 1, " ") == 4 and 4 or 3
  local numbers = entries.read(input, list_of(variable, { count = 1, width = width }))
  local base, limit, step, reversed = table.unpack(numbers:isreal() and numbers:totable() or {})
  local steps = base and (step == 0 and limit - 1 or (limit - base) / step)
  if not (steps and steps < 2 ^ 53) or (reversed or 0) ~= 0 then
    input.fail("line %d: the range is endless or reversed; save it as a full matrix", variable.line)
  end
  local slack = step == 0 and 0 or 3 * 2 ^ -52 * math.max(math.abs(base), math.abs(limit)) / math.abs(step)
  return math.floor(math.max(0, steps + math.min(slack, 0.25) + 1)), base, limit, step
end

---@param variable Variable
---@return string
local function type_of(variable)
  local name = " " .. (variable.keys.type or "") .. " "
  for _, word in ipairs { "global", "float", "complex", "u?int%d+" } do
    name = string.gsub(name, " " .. word .. " ", " ")
  end
  name = string.gsub(string.sub(name, 2, -2), "^bool$", "scalar")
  for _, prefix in ipairs { "bool ", "^double_", "^null_" } do
    name = string.gsub(name, prefix, "")
  end
  return name
end

local SHAPED = { matrix = true, ["diagonal matrix"] = true, ["sparse matrix"] = true, ["permutation matrix"] = true }

---@param input Input
---@param variable Variable
---@return integer rows, integer cols, integer[]? shape
local function sizes_of(input, variable)
  local kind, keys = type_of(variable), variable.keys
  if kind == "scalar" or kind == "range" then
    return 1, kind == "range" and range_of(input, variable) or 1
  elseif not SHAPED[kind] then
    input.fail("line %d: %s is a %s, not a matrix of numbers", variable.line - 1, arguments.describe(variable.name),
      arguments.describe(keys.type))
  end
  local shape, rows, cols = {}, keys.rows or keys.size, keys.columns or keys.size
  for size in string.gmatch(keys.ndims and variable.first or string.format("%s %s", rows, cols), "%S+") do
    shape[#shape + 1] = entries.size(size) or 0 / 0
  end
  local sizes = variables.sizes(shape)
  if #shape ~= (entries.size(keys.ndims) or 2) or not (#shape >= 2 and sizes.rows >= 0 and sizes.cols < 2 ^ 53) then
    input.fail("line %d: %s does not have the sizes of an array", variable.line - 1, arguments.describe(variable.name))
  end
  return sizes.rows, sizes.cols, sizes.shape
end

---@type table<string, fun(input: Input, variable: Variable, rows: integer, cols: integer): smt.Matrix>
local READERS = {
  matrix = function(input, variable, rows, cols)
    if variable.keys.ndims or rows == 0 or cols == 0 then
      local count = (rows + 0.0) * cols
      return entries.read(input, list_of(variable, { count = count, width = 1 })):reshape(rows, cols)
    end
    return entries.read(input, list_of(variable, { count = rows, width = cols }))
  end,
  range = function(input, variable)
    local count, base, limit, step = range_of(input, variable)
    if 8 * count > core.facts().max_memory then
      input.fail("line %d: there is not enough memory for the %d values of the range", variable.line, count)
    end
    local values = (base + step * smt.range(0, count - 1)):transpose()
    return step > 0 and values:minimum(limit) or step < 0 and values:maximum(limit) or values
  end,
  ["sparse matrix"] = function(input, variable, rows, cols)
    local count = entries.size(variable.keys.nnz) or input.fail("line %d: nnz is missing", variable.line - 1)
    return entries.place(input, list_of(variable, { count = count, width = 3 }), rows, cols, "general", true)
  end,
  ["diagonal matrix"] = function(input, variable, rows, cols)
    local values = entries.read(input, list_of(variable, { count = math.min(rows, cols), width = 1 }))
    local places = smt.range(1, values:size(1))
    return core.place(smt.hcat(places, places, values), rows, cols, "general", true)
  end,
  ["permutation matrix"] = function(input, variable, n)
    local order = entries.read(input, list_of(variable, { count = n, width = 1 }))
    local P = core.place(smt.hcat(order, smt.range(1, n)), n, n, "general", true)
      or input.fail("line %d: this is no permutation", variable.line)
    return variable.keys.orient == "r" and P:transpose() or P
  end,
}
READERS.scalar = READERS.matrix

---@param input Input
---@param wanted string?
---@param any boolean? whether the first matrix will do
---@return Variable, string[] names
local function choose(input, wanted, any)
  local all, names = variables_of(input)
  for _, variable in ipairs(all) do
    local kind = type_of(variable)
    if variable.name == wanted or not wanted and (#all == 1 or any and READERS[kind]) then
      return variable, names
    end
  end
  return variables.refuse_choice(input, names, wanted)
end

---@param input Input
---@param variable Variable
---@param nan boolean
---@return smt.Matrix
local function read(input, variable, nan)
  local rows, cols = sizes_of(input, variable)
  variable.nan = nan
  return READERS[type_of(variable)](input, variable, rows, cols)
end

---@param input Input
---@param options ReadOptions
---@return smt.Matrix
function octave.read(input, options)
  return read(input, choose(input, options.variable), options.nan)
end

---@param input Input
---@param options ReadOptions
---@return FileInfo
function octave.describe(input, options)
  local variable, names = choose(input, options.variable, true)
  local rows, cols, shape = sizes_of(input, variable)
  return { rows = rows, cols = cols, names = names, shape = shape }
end

octave.load = variables.format(function(input)
  local all, names = variables_of(input)
  for k, name in ipairs(names) do
    all[name] = all[k]
  end
  local function get(name) return READERS[type_of(all[name])] and read(input, all[name], true) end
  return { names = names, get = get, has_scalars = false }
end).load

return octave
