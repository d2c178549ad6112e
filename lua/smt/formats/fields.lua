-- What a field that is not a number looks like: a value that is damaged or absent, or a unit.
local core = require "smt.core"

local fields = {}

---@param text string
---@return table<string, boolean>
local function set_of(text)
  local set = {}
  for word in string.gmatch(text, "%S+") do
    set[word] = true
  end
  return set
end

local NO_READING = set_of "nd n.d. bdl lod loq trace error err true false"
local LONG_UNITS = set_of [[mmhg degc degf mbar ppmv ppbv kcal mmol msec usec secs mins second seconds minute minutes
  hour hours days weeks months years volt volts amps watts metres meters feet inches miles knots litres liters grams
  tons tonnes percent count counts unit units celsius kelvin degree degrees radians pixels dollars euros]]
local PREFIXES = { "^[<>~$]", "^\u{2264}", "^\u{2265}", "^\u{2248}", "^\u{20AC}", "^\u{A3}", "^\u{B1}" }

--- A number, a date, a bound such as <0.1, a price or a sign of a gap; not a name or a sentence.
---@param field string
---@return boolean
function fields.is_value(field)
  for _, prefix in ipairs(PREFIXES) do
    if string.find(field, prefix .. "=? ?[-+]?%.?%d") then
      return true
    end
  end
  return field ~= "" and core.is_gap(field) or NO_READING[string.match(string.lower(field), "^<? ?(.*)")]
    or string.find(field, "^[-+(]?%.?%d") ~= nil and not string.find(field, "[%s_]%a")
      and not string.find(field, "^1/%a")
end

--- What stands in a row of units for a column that has none.
---@param field string
---@return boolean
function fields.is_no_unit(field)
  return string.find(field, "^%-*$") ~= nil or field == "(1)"
end

---@param field string
---@return boolean
function fields.is_unit(field)
  if fields.is_value(field) or field == "" then
    return false
  elseif string.find(field, "^%b()$") or string.find(field, "^%b[]$") or string.find(field, "[/^%%]") then
    return true
  end
  for word in string.gmatch(field, "%a+") do
    if #word > 3 and not LONG_UNITS[string.lower(word)] then
      return false
    end
  end
  return true
end

return fields
