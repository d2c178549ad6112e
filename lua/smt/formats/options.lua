-- The options of smt.read and smt.fileinfo, checked and in one form.
local arguments = require "smt.arguments"
local core = require "smt.core"

---@class ReadOptions
---@field columns (string|integer)[]?
---@field skip integer
---@field header boolean?
---@field units integer?
---@field nan boolean whether gaps are read as NaN
---@field missing (number|string)[] what else is
---@field words string those of them that are not numbers, each between line ends
---@field channel integer? from 1 for red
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

---@param value any
---@return "error"|(number|string)[]|nil
local function missing_of(value)
  local list = {}
  for k, sign in ipairs(type(value) == "table" and value or { type(value) == "number" and value or nil }) do
    list[k] = (type(sign) == "number" or type(sign) == "string" and not string.find(sign, "[\0\n]")) and sign or nil
  end
  if type(value) == "table" then
    return #list == #arguments.sorted_keys(list) and #list == #arguments.sorted_keys(value) and list or nil
  end
  return value == "error" and value or (value == "nan" or #list > 0) and list or nil
end

local CHANNELS = { 1, 2, 3, red = 1, green = 2, blue = 3 }

local READERS = {
  channel = { function(value) return CHANNELS[value] end, '"red", "green" or "blue", or from 1 to 3' },
  column = { column_of, "a name or a number from 1 up" },
  columns = { columns_of, "a list of names or numbers from 1 up" },
  decimal = { one_of(".", ","), '"." or ","' },
  delimiter = { one_of(",", ";", "\t", " ", "|"), "a comma, a semicolon, a tab, a space or a bar" },
  header = { one_of(true, false), "true or false" },
  missing = { missing_of, '"error" or "nan", a number, or a list of numbers and words' },
  skip = { count_of, "a number of lines" },
  units = { count_of, "a number of lines" },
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
  if result.units and result.header == false then
    core.fail(caller, "units are lines below a header, and header is false")
  end
  result.nan = type(result.missing) == "table"
  result.missing, result.words = result.nan and result.missing or {}, "\n"
  for k, sign in ipairs(result.missing) do
    result.missing[k] = tonumber(sign) or sign
    result.words = result.words .. (tonumber(sign) and "" or sign .. "\n")
  end
  result.columns = result.column and { result.column } or result.columns
  return result
end

return options
