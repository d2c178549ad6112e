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
local UNITS = set_of [[s ms us ns h hr d yr min sec day m mm cm km nm um in ft g kg mg t l ml v mv kv a ma w kw mw kwh
  j kj n kn pa hpa kpa mpa bar psi hz khz mhz k c f deg rad db ohm mol ppm ppb rpm usd eur mmhg degc degf mbar ppmv ppbv
  kcal mmol msec usec secs mins second seconds minute minutes hour hours days weeks months years volt volts amps watts
  metres meters feet inches miles knots litres liters grams tons tonnes percent count counts unit units celsius kelvin
  degree degrees radians pixels dollars euros]]
local PREFIXES = set_of "< > ~ $ \u{2264} \u{2265} \u{2248} \u{20AC} \u{A3} \u{B1}"

--- A number, a date, a bound such as <0.1, a price or a sign of a gap; not a name or a sentence.
---@param field string
---@return boolean
function fields.is_value(field)
  return PREFIXES[string.match(field, "^([^%w =.+-]+)=? ?[-+]?%.?%d")] or field ~= "" and core.is_gap(field)
    or NO_READING[string.match(string.lower(field), "^<? ?(.*)")]
    or field ~= "[1]" and core.is_number(string.match(field, "^%[(.*)%]$") or "")
    or string.find(field, "^[-+(]?%.?%d") ~= nil and not string.find(field, "[%s_]%a")
      and not string.find(field, "^1/%a")
end

--- Any short word may be a unit, but only a known one surely is.
---@param field string
---@return boolean may_be, boolean? sure
function fields.is_unit(field)
  local sure = string.find(field, "^%b()$") or string.find(field, "^%b[]$") or string.find(field, "[/^%%\x80-\xFF]")
  local known, long = true, false
  for word in string.gmatch(sure and "" or string.lower(field), "%a+") do
    known, long = known and UNITS[word] ~= nil, long or #word > 3 and not UNITS[word]
  end
  return field ~= "" and not fields.is_value(field) and not long, known
end

return fields
