-- Tables of numbers as text: the encoding, the scan, and the wording of its faults.
local arguments = require "smt.arguments"
local core = require "smt.core"
local layout = require "smt.formats.layout"

local delimited = {
  read_options = { column = true, delimiter = true, decimal = true },
  write_options = { delimiter = true },
}

local DELIMITERS = { [","] = true, [";"] = true, ["\t"] = true, [" "] = true, ["|"] = true }
local DELIMITER_OF = { tsv = "\t", txt = " ", dat = " " }

-- A mark, or else the zero bytes of a first character that is ASCII.
local WIDE_ENCODINGS = {
  { "^\xFF\xFE\0\0", 4, false }, { "^\0\0\xFE\xFF", 4, true },
  { "^\xFF\xFE", 2, false }, { "^\xFE\xFF", 2, true },
  { "^[^\0]\0", 2, false }, { "^\0[^\0]", 2, true },
}

--- UTF-8 without a mark, with lines that end in "\n".
---@param bytes string
---@param fail Fail
---@return string
local function normalize(bytes, fail)
  local unit, big_endian
  for _, encoding in ipairs(WIDE_ENCODINGS) do
    if not unit and bytes:find(encoding[1]) then
      unit, big_endian = encoding[2], encoding[3]
    end
  end
  if unit and #bytes % unit ~= 0 then
    fail("the UTF-%d text is cut off in the middle of a character", 8 * unit)
  end
  local text = (unit or not utf8.len(bytes)) and core.to_utf8(bytes, unit or 1, big_endian) or bytes
  if text:find("\0", 1, true) then
    fail("this is not a text, .npy or PGM file")
  end
  text = text:sub(text:match("^\xEF\xBB\xBF()") or 1)
  return text:find("\r", 1, true) and (text:gsub("\r\r\n", "\n"):gsub("\r\n?", "\n")) or text
end

local SUMMARIES = { total = true, totals = true, sum = true, mean = true, average = true }

local FAULTS = {
  missing = "a value is missing",
  extra = "%s lies beyond the last column of the other rows",
  ["not a number"] = "%s is not a number",
  ["mixed marks"] = "%s is ambiguous: its decimal mark differs from that of the other numbers",
  grouped = '%s is ambiguous: the comma may separate thousands. If it is a decimal mark, give decimal = ","',
}

---@param options table
---@param fail Fail
local function check(options, fail)
  local column = options.column
  if column ~= nil and type(column) ~= "string" and (arguments.integer(column) or 0) < 1 then
    fail("column must be a name or a number from 1 up, not %s", arguments.describe(column))
  elseif options.decimal ~= nil and options.decimal ~= "." and options.decimal ~= "," then
    fail('decimal must be "." or ",", not %s', arguments.describe(options.decimal))
  elseif options.delimiter ~= nil and not DELIMITERS[options.delimiter] then
    fail("the delimiter must be a comma, a semicolon, a tab, a space or a bar, not %s",
      arguments.describe(options.delimiter))
  end
end

---@param bytes string
---@param options table
---@param fail Fail
---@return userdata
function delimited.read(bytes, options, fail)
  check(options, fail)
  local text = normalize(bytes, fail)
  local rows, cols = text:match("^# empty (%d+) x (%d+)\n*$")
  if rows and tonumber(rows) * tonumber(cols) == 0 then
    return core.public.zeros(tonumber(rows), tonumber(cols))
  end
  local found = layout.find(text, options, fail)
  local A, fault, line, column, field = core.scan(text, found.first.offset, found.first.line, found.delimiter,
    found.width, found.column or 0, options.decimal or "")
  local last_label = A and text:sub(-400):match("\n[ \t\"']*(%a+)[^\n]*[%s,;]*$")
  if last_label and SUMMARIES[last_label:lower()] then
    core.warn("smt.read", ('the last row is labelled "%s", and was read like the others'):format(last_label))
  end
  local hint = fault == "not a number" and not found.column and found.width > 1
    and "; the column option reads one column alone" or ""
  return A or fail("line %d, column %d: " .. FAULTS[fault] .. hint, line, column, arguments.describe(field))
end

---@param A userdata
---@param options table
---@param extension string
---@return string
function delimited.write(A, options, extension)
  check(options, function(message, ...) core.fail("smt.write", message:format(...)) end)
  if A:isempty() then
    return ("# empty %d x %d\n"):format(A:size())
  end
  return core.format(A, options.delimiter or DELIMITER_OF[extension] or ",")
end

return delimited
