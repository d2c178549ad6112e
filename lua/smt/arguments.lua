-- Argument checks and wording that the Lua modules share.
local core = require "smt.core"

local arguments = {}

--- A value as an error message shows it.
---@param value any
---@return string
function arguments.describe(value)
  if type(value) == "string" then
    return '"' .. string.sub(value, 1, 40) .. '"'
  end
  local plain = type(value) == "number" or type(value) == "boolean" or value == nil
  return plain and tostring(value) or "a " .. type(value)
end

---@param map table<string, any>
---@return string[]
function arguments.sorted_keys(map)
  local keys = {}
  for key in pairs(map) do
    keys[#keys + 1] = tostring(key)
  end
  table.sort(keys)
  return keys
end

---@param value any
---@return integer? whole the value, if it is a number without a fraction
function arguments.integer(value)
  return type(value) == "number" and math.tointeger(value) or nil
end

--- The same function, with the warning for more than `count` arguments.
---@param caller string
---@param count integer
---@param f function
---@return function
function arguments.at_most(caller, count, f)
  return function(...)
    core.warn_of_extras(caller, count, ...)
    return f(...)
  end
end

--- The options, or an empty table for nil. A key outside `known` is an error.
---@param caller string
---@param given any
---@param known table<string, boolean>
---@return table
function arguments.options(caller, given, known)
  if given ~= nil and type(given) ~= "table" then
    core.fail(caller, "the options must be a table, not " .. arguments.describe(given))
  end
  for key in pairs(given or {}) do
    if not known[key] then
      local names = table.concat(arguments.sorted_keys(known), ", ")
      core.fail(caller, string.format("unknown option %s; %s", arguments.describe(key),
        names == "" and "there are none here" or "the options here are " .. names))
    end
  end
  return given or {}
end

return arguments
