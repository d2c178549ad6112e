-- The type definitions for the Lua language server, from the manual. Returns each file's text by its name.
local help = require "smt.help"

local HEAD = "-- `make docs` writes this file from the manual.\n-- luacheck: no unused\n\n"

local CLASSES = [[
---@alias smt.Scalar number|smt.Complex
---@alias smt.Operand smt.Matrix|smt.Scalar|table
---@alias smt.Reduced smt.Matrix|smt.Scalar|any a scalar for a vector

---@class smt.Complex
---@field re? number
---@field im? number
---@field abs? fun(self: smt.Complex): number
---@field angle? fun(self: smt.Complex): number
---@field conj? fun(self: smt.Complex): smt.Complex
$complex_operators

---@class smt.Matrix
---@field type? string
---@field [integer] any an entry of a vector, or else a row
$fields
$matrix_operators
---@operator len: integer
---@overload fun(rows: any, cols?: any): smt.Reduced
local Matrix = {}

---@class smt.Stream
local Stream = {}

---@class smt
---@field i smt.Complex
---@field _VERSION string
---@field preconditioners table<string, function>
---@field compat table<string, function>
---@field plot smt.plot
local smt = {}
]]

local PARAMETER_TYPES = {}
for kind, names in pairs { number = "m n k dim count maxlag first last step low high tol", table = "options diagonals",
  string = "path type s shape", ["function"] = "f", any = "rows cols indices name p ..." } do
  for name in names:gmatch("%S+") do
    PARAMETER_TYPES[name] = kind
  end
end

---@class Signature
---@field owner string
---@field name string
---@field parameters { name: string, type: string }[]
---@field results string

--- Brackets mark what is optional, braces a table, and quotes a string that is meant literally.
---@param usage string
---@return Signature?
local function signature_of(usage)
  local owner, mark, name, list = usage:gsub("%b{}", "(options)"):match("^(%a+)([.:])([%w_]+) ?(%b())$")
  if not owner then
    return nil
  end
  local parameters, first_optional = {}, list:find("[", 1, true) or math.huge
  for at, word in list:gmatch('()([%w_."]+)') do
    local literal = word:find('^"') and (word:find("%.") and "string" or word)
    parameters[#parameters + 1] = { type = literal or PARAMETER_TYPES[word] or "smt.Operand",
      name = (literal and "choice" or word) .. (at > first_optional and word ~= "..." and "?" or "") }
  end
  return { owner = mark == "." and owner .. "." or owner == "f" and "Stream:" or "Matrix:",
    name = name, parameters = parameters }
end

---@param signature Signature
---@param form string
---@return string[]
local function each_parameter(signature, form)
  local texts = {}
  for k, parameter in ipairs(signature.parameters) do
    texts[k] = form:format(parameter.name, parameter.type)
  end
  return texts
end

--- One function, whose further usages are overloads.
---@param signatures Signature[]
---@param text string
---@return string
local function declaration(signatures, text)
  local main = signatures[1]
  local lines = { help.wrap(text, "--- "), table.unpack(each_parameter(main, "---@param %s %s")) }
  lines[#lines + 1] = main.results ~= "nil" and "---@return " .. main.results or nil
  for k = 2, #signatures do
    local parameters = each_parameter(signatures[k], "%s: %s")
    if main.owner == "Matrix:" then
      table.insert(parameters, 1, "self: smt.Matrix")
    end
    lines[#lines + 1] = ("---@overload fun(%s): %s"):format(table.concat(parameters, ", "), signatures[k].results)
  end
  lines[#lines + 1] = ("function %s%s(%s) end\n"):format(main.owner, main.name,
    (table.concat(each_parameter(main, "%s"), ", "):gsub("%?", "")))
  return table.concat(lines, "\n")
end

---@param entry Entry
---@param declarations table<string, string[]> by module
local function declare(entry, declarations)
  local groups, by_name, results = {}, {}, entry.results or { "smt.Matrix" }
  for k, usage in ipairs(entry.usages) do
    local signature = signature_of(usage)
    if signature then
      signature.results = results[math.min(k, #results)]
      if not by_name[signature.name] then
        by_name[signature.name] = {}
        groups[#groups + 1] = by_name[signature.name]
      end
      table.insert(by_name[signature.name], signature)
    end
  end
  for _, group in ipairs(groups) do
    table.insert(declarations[group[1].owner == "plot." and "plot" or "smt"], declaration(group, entry.text))
  end
end

--- The names in a sentence such as "Its fields are `c` and `dim`".
---@param text string
---@param fields string[]
local function add_fields(text, fields)
  for name in (text:gsub("`%w+%b()`", ""):gsub("%b()", ""):match("ts fields are ([^.]*)") or ""):gmatch("`(%w+)`") do
    local is_size = name:find("^dim") or name == "rows" or name == "cols"
    local is_other = name == "shift" or name == "column" or name == "row"
    if not fields[name] then
      fields[name] = true
      fields[#fields + 1] = ("---@field %s? %s"):format(name, is_size and "integer" or is_other and "any"
        or "smt.Matrix")
    end
  end
end

---@param operand string
---@param result string
---@return string
local function operators(operand, result)
  return ("add sub mul div pow "):gsub("(%a+) ", ("---@operator %%1(%s): %s\n"):format(operand, result))
    .. "---@operator unm: " .. result
end

local declarations, fields = { smt = {}, plot = {} }, {}
for _, section in ipairs(help.sections()) do
  for _, entry in ipairs(section.title == "Settings" and {} or section) do
    declare(entry, declarations)
    add_fields(entry.text, fields)
  end
end

return {
  ["smt.lua"] = "---@meta smt\n" .. HEAD .. CLASSES:gsub("%$([%w_]+)", { fields = table.concat(fields, "\n"),
    matrix_operators = operators("smt.Operand", "smt.Matrix"),
    complex_operators = operators("smt.Scalar", "smt.Complex") })
    .. "\n" .. table.concat(declarations.smt, "\n") .. "\nreturn smt\n",
  ["plot.lua"] = "---@meta smt.plot\n" .. HEAD .. "---@class smt.plot\nlocal plot = {}\n\n"
    .. table.concat(declarations.plot, "\n") .. "\nreturn plot\n",
}
