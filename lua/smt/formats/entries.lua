-- The lists of numbers below a Matrix Market or Octave header.
local core = require "smt.core"
local delimited = require "smt.formats.delimited"

local entries = {}

---@class EntryList
---@field line integer where it starts
---@field stop integer? the line after it
---@field count number of its rows, as the header promises
---@field width integer
---@field nan boolean?

--- A size from a header.
---@param word string?
---@return integer?
function entries.size(word)
  return word and #word <= 15 and string.find(word, "^%d+$") and math.tointeger(tonumber(word)) or nil
end

---@param input Input
---@param list EntryList
---@return smt.Matrix
function entries.read(input, list)
  if (list.count + 0.0) * list.width > input.size / 2 then
    input.fail("line %d: the header promises %.0f numbers, more than the file can hold", list.line - 1,
      (list.count + 0.0) * list.width)
  elseif list.width > input.size then -- and so there are no rows
    return core.public.zeros(0, list.width)
  end
  local values, report = core.scan(input.file, { line = list.line, stop = list.stop, delimiter = " ",
    chosen = string.rep("1", list.width), decimal = ".", nan = list.nan and "" or nil })
  if not values then
    delimited.refuse(report, input.fail)
  elseif values:size(1) ~= list.count then
    input.fail("line %d: the header promises %.0f lines of numbers, but there are %d", list.line - 1, list.count,
      values:size(1))
  end
  return values
end

--- The matrix that the list describes, by the rules of core.place.
---@param input Input
---@param list EntryList
---@param ... any the rows, the columns, the symmetry, and whether the list has indices
---@return smt.Matrix
function entries.place(input, list, ...)
  local A, number, fault = core.place(entries.read(input, list), ...)
  return A or input.fail("entry %d, counting from line %d, %s", number, list.line, fault)
end

return entries
