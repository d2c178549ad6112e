-- The options of smt.read and smt.fileinfo, checked and in one form.
local arguments = require "smt.arguments"
local core = require "smt.core"

---@class ReadOptions
---@field columns (string|integer)[]?
---@field skip integer
---@field header boolean?
---@field missing "error"|"nan"|nil
---@field variable string?
---@field delimiter string?
---@field decimal string?

local options = {}

---@param value any
---@return string|integer|nil
local function column_of(value)
  return type(value) == "string" and value or (arguments.integer(value) or 0) > 0 and arguments.integer(value) or nil
end

---@param value any a list, a range or a vector
---@return (string|integer)[]?
local function columns_of(value)
  local kind, list = getmetatable(value), {}
  local given = (kind == "smt.range" or kind == "smt.matrix") and value:totable() or value
  for k, column in ipairs(type(given) == "table" and given or {}) do
    list[k] = column_of(column)
    if not list[k] then
      return nil
    end
  end
  return #list > 0 and #list == #arguments.sorted_keys(given) and list or nil
end

---@param value any
---@return integer?
local function count_of(value)
  local count = arguments.integer(value)
  return count and count >= 0 and count < 1 << 53 and count or nil
end

---@param ... any
---@return fun(value: any): any
local function one_of(...)
  local allowed = { ... }
  return function(value)
    for _, choice in ipairs(allowed) do
      if choice == value then
        return value
      end
    end
  end
end

local READERS = {
  column = { column_of, "a name or a number from 1 up" },
  columns = { columns_of, "a list of names or numbers from 1 up" },
  decimal = { one_of(".", ","), '"." or ","' },
  delimiter = { one_of(",", ";", "\t", " ", "|"), "a comma, a semicolon, a tab, a space or a bar" },
  header = { one_of(true, false), "true or false" },
  missing = { one_of("error", "nan"), '"error" or "nan"' },
  skip = { count_of, "a number of lines" },
  variable = { function(value) return type(value) == "string" and value or nil end, "a name" },
}

---@param caller string
---@param key string
---@param value any
---@return any
function options.check(caller, key, value)
  local accepted = READERS[key][1](value)
  if accepted == nil then
    core.fail(caller, string.format("%s must be %s, not %s", key, READERS[key][2], arguments.describe(value)))
  end
  return accepted
end

---@param caller string
---@param given any
---@return ReadOptions
function options.for_reading(caller, given)
  local result = { skip = 0 }
  for key, value in pairs(arguments.options(caller, given, READERS)) do
    result[key] = options.check(caller, key, value)
  end
  if result.column and result.columns then
    core.fail(caller, "give column or columns, not both")
  end
  result.columns = result.column and { result.column } or result.columns
  return result
end

return options
