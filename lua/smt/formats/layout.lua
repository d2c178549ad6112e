-- Works out from the top of a text what separates its fields and where its numbers begin.
--
-- Lines above the numbers are skipped as a title or a header only if they cannot be damaged data:
-- a doubtful line counts as data, so that the scan reports it.
local arguments = require "smt.arguments"
local core = require "smt.core"

local SAMPLE_SIZE = 200
local CANDIDATES = { "\t", ";", "|", ",", " " } -- the rarer in prose and in numbers, the earlier
local UNDIVIDED = "\n"
local MISSING = { na = true, ["n/a"] = true, null = true, none = true, missing = true, ["?"] = true }

---@class Record: string[]
---@field offset integer
---@field line integer
---@field numeric boolean[]
---@field numbers integer
---@field words integer fields that are neither empty nor numbers
---@field filled integer the position of the last field that is not empty

---@class Layout
---@field delimiter string
---@field records Record[]
---@field width integer
---@field model Record a typical row of data
---@field start integer the index of the first row of data
---@field first Record
---@field column integer?

---@param text string
---@param delimiter string
---@return Record[]
local function sample(text, delimiter)
  local records, record = {}, core.next_record(text, 0, 1, delimiter)
  while record and #records < SAMPLE_SIZE do
    record.numeric, record.numbers, record.words, record.filled = {}, 0, 0, 1
    for k, field in ipairs(record) do
      record.numeric[k] = core.is_number(field)
      if field ~= "" then
        local tally = record.numeric[k] and "numbers" or "words"
        record[tally], record.filled = record[tally] + 1, k
      end
    end
    records[#records + 1] = record
    record = core.next_record(text, record.next_offset, record.next_line, delimiter)
  end
  return records
end

---@param record Record?
---@return boolean
local function is_clean(record)
  return record ~= nil and record.numbers > 0 and record.words == 0
end

--- The last records of a sample are data: the delimiter must split them, though one may be damaged.
---@param records Record[]
---@return boolean
local function splits_data(records)
  local votes = 0
  for back = 0, 2 do
    local record = records[#records - back]
    if record and #record > 1 and record.numbers > 0 then
      votes = votes + (back == 0 and 2 or 1)
    end
  end
  return votes >= 2
end

--- The plausible delimiters with their samples, best first.
---@param text string
---@param options table
---@return Layout[]
local function readings(text, options)
  local clean, mixed = {}, {}
  for _, delimiter in ipairs(options.delimiter and { options.delimiter } or CANDIDATES) do
    if options.delimiter or (delimiter ~= options.decimal and text:find(delimiter, 1, true)) then
      local records = sample(text, delimiter)
      if options.delimiter or splits_data(records) then
        table.insert(is_clean(records[#records]) and clean or mixed, { delimiter = delimiter, records = records })
      end
    end
  end
  table.move(mixed, 1, #mixed, #clean + 1, clean)
  if not options.delimiter then
    clean[#clean + 1] = { delimiter = UNDIVIDED, records = sample(text, UNDIVIDED) }
  end
  return clean
end

--- Sets the commonest width of the rows that hold numbers, and a row of that width.
---@param layout Layout
local function measure(layout)
  local padded, tally, best = true, {}, 0
  for _, record in ipairs(layout.records) do
    padded = padded and (record.numbers == 0 or record.filled < #record)
  end
  layout.width, layout.model = 1, layout.records[#layout.records]
  for _, record in ipairs(layout.records) do
    if record.numbers > 0 then
      local width = padded and record.filled or #record
      tally[width] = (tally[width] or 0) + (is_clean(record) and 1.01 or 1)
      if tally[width] > best or (tally[width] == best and not is_clean(record)) then
        best, layout.width = tally[width], width
        layout.model = (#layout.model == #record and layout.model.numbers > record.numbers) and layout.model or record
      end
    end
  end
end

---@param layout Layout
---@param record Record
---@return boolean
local function is_full(layout, record)
  return record.filled <= layout.width and #record >= layout.width
end

--- A number, a date, a damaged number or a sign that one is missing; not a name or a sentence.
---@param field string
---@return boolean
local function is_value(field)
  return MISSING[field:lower()] or field:find("^#[%u/0]+[!?]?$") ~= nil or field:find("^[-.]+$") ~= nil
    or (field:find("^[-+(]?%.?%d") ~= nil and not field:find("[%s_]%a"))
end

---@param layout Layout
---@param record Record
---@param below_header boolean
---@return boolean
local function may_be_data(layout, record, below_header)
  if is_clean(record) or record.numbers + record.words == 0 then
    return true
  end
  local full = is_full(layout, record)
  local prose = layout.delimiter == " " and not below_header and not record.numeric[1] and layout.model.numeric[1]
    and record.words > record.numbers
  for k, field in ipairs((full or below_header) and not prose and record or {}) do
    local absent = field == "" and below_header and layout.model.numeric[k]
    if record.numeric[k] or absent or is_value(field) then
      return true
    end
  end
  return false
end

---@param layout Layout
---@param record Record
---@return boolean
local function is_header(layout, record)
  return is_full(layout, record) and record.words >= math.max(1, layout.width - 1, math.min(2, layout.width))
    and not may_be_data(layout, record, false)
end

---@param layout Layout
---@param record Record
---@return boolean
local function matches_model(layout, record)
  for k = 1, layout.width do
    if (record.numeric[k] or false) ~= (layout.model.numeric[k] or false) then
      return false
    end
  end
  return true
end

--- The first record that may be data. One unlike the data is part of the title if a header follows.
---@param layout Layout
---@return integer?
local function first_data(layout)
  local start, below_header = nil, false
  for index, record in ipairs(layout.records) do
    if is_header(layout, record) then
      start, below_header = nil, true
    elseif may_be_data(layout, record, below_header) then
      start = start or index
      if record.numbers > 1 and is_clean(record) or (record.numbers > 0 and matches_model(layout, record)) then
        break
      end
    end
  end
  return start
end

---@param record string[]
---@param name string
---@param fail Fail
---@return integer?
local function position_of(record, name, fail)
  for _, fold in ipairs { tostring, string.lower } do
    local position
    for k, field in ipairs(record) do
      if fold(field) == fold(name) or fold(field) == fold(name):gsub('"', '""') then
        position = not position and k
          or fail("line %d, column %d: the name %s is ambiguous: column %d has it too", record.line, k,
            arguments.describe(name), position)
      end
    end
    if position then
      return position
    end
  end
end

--- NumPy and gnuplot keep the names in a comment just above the data.
---@param text string
---@param layout Layout
---@return Record?
local function commented_header(text, layout)
  local first = layout.records[layout.start]
  local above = text:sub(math.max(1, first.offset - 4096), first.offset):match("^.*%f[^\n%z][ \t]*[#%%/]+([^\n]+)%s*$")
  local header = above and sample(above, layout.delimiter)[1]
  if header then
    header.line = first.line - 1
  end
  return header
end

--- Finds the named column, and moves the start of the data below its header.
---@param text string
---@param layout Layout
---@param name string
---@param fail Fail
---@return boolean found, Record? misfit a header with the name that is too short for the data
local function find_column(text, layout, name, fail)
  local header, start
  for index, record in ipairs(layout.records) do
    if (not header or index < (layout.start or 0)) and position_of(record, name, fail) then
      header, start = record, index + 1
    end
  end
  if not header and layout.start then
    header, start = commented_header(text, layout), layout.start
  end
  layout.column = header and position_of(header, name, fail)
  if not layout.column or #header < layout.width then
    return false, layout.column and header
  end
  layout.start, layout.width = start, math.max(layout.width, header.filled)
  return true
end

---@param layout Layout
---@return boolean
local function has_only_whole_numbers(layout)
  for index = layout.start, #layout.records do
    for k, field in ipairs(layout.records[index]) do
      if layout.records[index].numeric[k] and not field:find(k == 1 and "^[-+]?%d+$" or "^[-+]?%d+[eE]?[-+]?%d*$") then
        return false
      end
    end
  end
  return true
end

--- Commas that split the rows may yet be decimal marks: below a narrower header, or after a label.
---@param layouts Layout[]
---@return boolean
local function has_doubtful_commas(layouts)
  local layout = layouts[1]
  local above = layout.records[layout.start - 1]
  if layout.delimiter ~= "," or (above and #above >= layout.width) or not has_only_whole_numbers(layout) then
    return false
  end
  for index = 2, #layouts do
    local last = layouts[index].records[#layouts[index].records]
    if (above or layout.model.words > 0) and last.numeric[#last] and last[#last]:find(",") then
      return true
    end
  end
  return above ~= nil and #above > 1 and layout.width <= 2 * #above
    and above.line == layout.records[layout.start].line - 1
end

--- pandas heads unnamed columns with an empty field and the numbers from 0.
---@param record Record
---@return boolean
local function is_numbered_header(record)
  for k, field in ipairs(record) do
    if field ~= (k == 1 and "" or tostring(k - 2)) then
      return false
    end
  end
  return #record > 1
end

---@param text string
---@param layouts Layout[]
---@param name string
---@param fail Fail
---@return Layout
local function by_name(text, layouts, name, fail)
  local misfit
  for _, layout in ipairs(layouts) do
    local found, header = find_column(text, layout, name, fail)
    if found then
      return layout
    end
    misfit = misfit or header
  end
  if misfit then
    fail("line %d, column %d: the header is ambiguous: it has fewer fields than the rows", misfit.line, #misfit + 1)
  end
  local header = layouts[1].records[(layouts[1].start or 2) - 1]
  fail("there is no column %s%s", arguments.describe(name),
    header and ("; line %d has %s"):format(header.line, table.concat(header, ", "):sub(1, 200)) or ", and no header")
end

---@param layouts Layout[]
---@param options table
---@param fail Fail
---@return Layout
local function by_position(layouts, options, fail)
  local layout = layouts[1]
  layout.column = arguments.integer(options.column)
  if not layout.start then
    return layout
  elseif layout.column and is_numbered_header(layout.records[layout.start]) then
    layout.start = layout.start + 1
    return layout
  end
  local first, above = layout.records[layout.start], layout.records[layout.start - 1]
  if not options.delimiter and options.decimal ~= "." and has_doubtful_commas(layouts) then
    fail('line %d, column 1: the comma is ambiguous; give delimiter = "," or decimal = ","', first.line)
  elseif above and #above == #first then
    layout.width = math.max(layout.width, above.filled)
  end
  if layout.column and layout.column > layout.width then
    fail("line %d, column %d: there is no such column; the rows have %d", first.line, layout.column, layout.width)
  elseif layout.column and not above and first.numeric[layout.column] and first.words > layout.model.words then
    fail("line %d, column %d: it is ambiguous whether this line is a header or data", first.line, layout.column)
  end
  return layout
end

---@param text string
---@param options table
---@param fail Fail
---@return Layout
local function find(text, options, fail)
  local layouts = readings(text, options)
  for _, layout in ipairs(layouts) do
    measure(layout)
    layout.start = first_data(layout)
  end
  local layout = type(options.column) == "string" and by_name(text, layouts, options.column, fail)
    or by_position(layouts, options, fail)
  layout.first = layout.records[layout.start] or fail("line %d, column 1: there are no numbers in the file",
    layout.records[1] and layout.records[#layout.records].line or 1)
  return layout
end

return { find = find }
