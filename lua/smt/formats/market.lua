-- Matrix Market: a banner, comments, a line of sizes, and then an entry a line.
local core = require "smt.core"
local entries = require "smt.formats.entries"

local market = { write_options = {} }

local PARTS = { real = 1, double = 1, integer = 1, ["unsigned-integer"] = 1, complex = 2, pattern = 0 }
local SYMMETRIES = { general = true, symmetric = true, hermitian = true, ["skew-symmetric"] = true }

--- The banner in lower case, and the line of sizes.
---@param input Input
---@return string, Record
local function top_of(input)
  local least = 1 << 12
  while true do
    local text, whole = core.text(input.file, 1, least)
    local sizes = core.next_record(text, 0, 1, " ")
    if whole or sizes and sizes.next_offset < #text then
      return string.lower(string.match(text, "^%s*([^\n]*)")),
        sizes or input.fail("there is no line of sizes below the banner")
    end
    least = 4 * #text
  end
end

---@param input Input
---@return EntryList, integer rows, integer cols, string symmetry, boolean indexed
local function header_of(input)
  local banner, sizes = top_of(input)
  local storage, field, symmetry = string.match(banner, "matrixmarket%s+matrix%s+(%a+)%s+(%S+)%s+(%S+)%s*$")
  local indexed = storage == "coordinate"
  if not (PARTS[field] and SYMMETRIES[symmetry] and (indexed or storage == "array" and field ~= "pattern")) then
    input.fail("line 1: the banner must name a matrix, its layout, its numbers and its symmetry, as in "
      .. '"%%%%MatrixMarket matrix coordinate real general"')
  end
  local rows, cols, count = entries.size(sizes[1]), entries.size(sizes[2]), entries.size(sizes[3])
  if not (rows and cols and (count or not indexed)) or #sizes ~= (indexed and 3 or 2) then
    input.fail("line %d: the sizes must be %s whole numbers", sizes.line, indexed and "three" or "two")
  elseif symmetry ~= "general" and rows ~= cols then
    input.fail("line %d: a %s matrix cannot be %d x %d", sizes.line, symmetry, rows, cols)
  end
  count = count or symmetry == "general" and (rows + 0.0) * cols
    or rows / 2 * (symmetry == "skew-symmetric" and rows - 1 or rows + 1)
  return { line = sizes.next_line, count = count, width = PARTS[field] + (indexed and 2 or 0) }, rows, cols, symmetry,
    indexed
end

---@param input Input
---@return smt.Matrix
function market.read(input)
  return entries.place(input, header_of(input))
end

---@param input Input
---@return FileInfo
function market.describe(input)
  local _, rows, cols = header_of(input)
  return { rows = rows, cols = cols }
end

---@param A smt.Matrix
---@return string
function market.write(A)
  local list = A:isreal() and A(":") or core.public.hcat(A(":"):real(), A(":"):imag())
  return string.format("%%%%MatrixMarket matrix array %s general\n%d %d\n", A:isreal() and "real" or "complex",
    A:size())
    .. core.format(list, " ")
end

return market
