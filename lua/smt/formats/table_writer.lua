-- A matrix as delimited text, below a header if it has names.
local arguments = require "smt.arguments"
local core = require "smt.core"

local DELIMITER_OF = { tsv = "\t", txt = " ", dat = " " }

--- Quotes keep a name in one field. An apostrophe keeps a spreadsheet from running it as a formula.
---@param name any
---@return string
local function field_of(name)
  if type(name) ~= "string" or not string.find(name, "%S") or string.find(name, "[\0-\31\127]") then
    core.fail("smt.write", "each name must be text on one line, without tabs, not " .. arguments.describe(name))
  end
  return '"' .. string.gsub(string.gsub(name, "^ *[-+=@]", "'%0"), '"', '""') .. '"'
end

--- If one name needs quotes all get them, which tells a header of numbers from data.
---@param names any
---@param count integer
---@param delimiter string
---@return string
local function header_of(names, count, delimiter)
  if type(names) ~= "table" or #names ~= count or #arguments.sorted_keys(names) ~= count then
    core.fail("smt.write", string.format("names must be a list with a name for each of the %d columns", count))
  end
  local fields, plain = {}, true
  for k, name in ipairs(names) do
    fields[k] = field_of(name)
    plain = plain and string.find(name, "^[A-Za-z_][A-Za-z0-9_.]*$")
      and not core.is_number(name) and not core.is_gap(name)
  end
  return table.concat(plain and names or fields, delimiter) .. "\n"
end

---@param A smt.Matrix
---@param options table
---@param extension string
---@return string
return function(A, options, extension)
  local delimiter = options.delimiter or DELIMITER_OF[extension] or ","
  local header = options.names ~= nil and header_of(options.names, A:size(2), delimiter) or ""
  return A:isempty() and string.format("# empty %d x %d\n", A:size()) or header .. core.format(A, delimiter)
end
