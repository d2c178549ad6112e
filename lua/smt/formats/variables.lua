-- What the formats with named variables share: one variable as a matrix, and all of them by name.
local arguments = require "smt.arguments"
local core = require "smt.core"
local saved = require "smt.formats.saved"

local variables = {}

--- `get` gives a matrix, a number, a string or a table of such, and an array's sizes; or nil for any
--- other class. With `bare` it may give true for an array.
---@class Container
---@field names string[]
---@field get fun(name: string, bare: boolean?): any, integer[]?
---@field has_scalars boolean whether a number differs from a 1 x 1 array

--- The first size, and the product of the rest.
---@param shape integer[]
---@return FileInfo
function variables.sizes(shape)
  local cols = 1.0
  for axis = 2, #shape do
    cols = cols * shape[axis]
  end
  return { rows = shape[1] or 1, cols = math.tointeger(cols) or cols, shape = #shape > 2 and shape or nil }
end

---@param input Input
---@param names string[]
---@param wanted string?
function variables.refuse_choice(input, names, wanted)
  input.fail("%sthe file holds %s", wanted and string.format("there is no %s: ", arguments.describe(wanted)) or "",
    #names == 0 and "no variables" or string.format("the variables %s; choose one with the option variable",
      string.sub(table.concat(names, ", "), 1, 300)))
end

--- To describe a file, the first variable with numbers will do.
---@param input Input
---@param container Container
---@param wanted string?
---@param bare boolean?
---@return smt.Matrix|true, integer[] shape
local function choose(input, container, wanted, bare)
  for _, name in ipairs(container.names) do
    if name == wanted or not wanted and (bare or #container.names == 1) then
      local value, shape = container.get(name, bare)
      if type(value) == "table" and value.smt then
        value = saved.restore(input, name, value)
      end
      if value and type(value) ~= "table" and type(value) ~= "string" then
        value = value == true or core.operand(value, input.caller, name, false)
        return value, shape or { value:size() }
      elseif wanted or #container.names == 1 then
        input.fail("%s is not an array of numbers that smt reads%s", arguments.describe(name),
          value and "; smt.load reads it" or "")
      end
    end
  end
  return variables.refuse_choice(input, container.names, wanted)
end

---@param input Input
---@param container Container
---@return table<string, any>
local function load(input, container)
  local values, left_out = {}, {}
  for _, name in ipairs(container.names) do
    local value = container.get(name)
    values[name] = value and saved.restore(input, name, value, not container.has_scalars)
    left_out[#left_out + 1] = not value and name or nil
  end
  if #left_out > 0 then
    input.warn("these variables are not numbers or a line of text that smt reads, and were left out: %s",
      string.sub(table.concat(left_out, ", "), 1, 300))
  end
  return values
end

---@param open fun(input: Input, all: boolean?): Container
---@param encode? fun(fields: Fields): string
---@return Format
function variables.format(open, encode)
  return {
    write_options = { variable = true },
    encode = encode,
    load = function(input) return load(input, open(input, true)) end,
    read = function(input, options) return choose(input, open(input), options.variable):full() end,
    describe = function(input, options)
      local container = open(input)
      local info = variables.sizes(select(2, choose(input, container, options.variable, true)))
      info.names = container.names
      return info
    end,
    write = function(A, options) return encode { saved.name("smt.write", options.variable or "A"), A } end,
  }
end

return variables
