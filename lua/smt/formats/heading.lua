-- Tells the title, the header and its units from the data, and row labels from numbers.
--
-- Lines above the numbers are skipped only if they cannot be damaged data: a doubtful line counts as
-- data, so that the scan reports it.
local fields = require "smt.formats.fields"
local is_clean = require("smt.formats.sample").is_clean

local heading = {}

---@class Layout: Sample
---@field start integer? the index of the first row of data
---@field header Record?
---@field shift integer 1 if the header has no field above the row labels, else 0
---@field labelled boolean whether the first column holds row labels
---@field forced boolean whether the caller gave the delimiter
---@field doubt string? a warning about a guess

---@param layout Layout
---@param record Record
---@return boolean
local function is_full(layout, record)
  return record.filled <= layout.width and #record >= layout.width
end

--- Whether a record has numbers where a typical row has; and if `exactly`, nowhere else.
---@param layout Layout
---@param record Record
---@param exactly boolean?
---@return boolean
local function has_numbers_of_a_row(layout, record, exactly)
  for k = 1, layout.width do
    if not record.numeric[k] ~= not layout.model.numeric[k] and (exactly or layout.model.numeric[k]) then
      return false
    end
  end
  return record.numbers > 0
end

--- A row like the others, with a mark after it.
---@param layout Layout
---@param record Record
---@return boolean
local function is_marked_row(layout, record)
  local mark = table.concat(record, "", layout.width + 1)
  return has_numbers_of_a_row(layout, record, true)
    and (layout.width > 1 and layout.model.words == 0 or #mark <= 2 and mark ~= "" or string.find(mark, "^%p+$") ~= nil)
end

---@param layout Layout
---@param record Record
---@param below_header boolean
---@return boolean
local function may_be_data(layout, record, below_header)
  if is_clean(record) or record.numbers + record.words == 0 or is_marked_row(layout, record) then
    return true
  end
  local full = is_full(layout, record)
  local prose = layout.delimiter == " " and not below_header and not record.numeric[1] and layout.model.numeric[1]
    and record.words > record.numbers and not fields.is_value(record[1])
  for k, field in ipairs((full or below_header) and not prose and record or {}) do
    local absent = field == "" and below_header and layout.model.numeric[k]
    if record.numeric[k] or absent or fields.is_value(field) then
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
---@param record Record?
---@return boolean may_be, boolean? sure
function heading.is_units(layout, record)
  local found, sure = false, false
  for k, field in ipairs(record and record.numbers == 0 and record or {}) do
    local above_numbers, is_unit, known = layout.model.numeric[k], fields.is_unit(field)
    if above_numbers and is_unit then
      found, sure = true, sure or known
    elseif not string.find(field, "^%-*$") and field ~= "(1)" and (above_numbers or fields.is_value(field)) then
      return false
    end
  end
  return found, sure
end

--- The first record that may be data. One unlike the data is part of the title if a header follows.
---@param layout Layout
---@return integer?
local function first_data(layout)
  local start, below_header = nil, false
  for index, record in ipairs(layout.records) do
    if is_header(layout, record) then
      start, below_header = nil, true
    elseif may_be_data(layout, record, below_header)
      and (start or not below_header or not heading.is_units(layout, record)) then
      start = start or index
      if record.numbers > 1 and is_clean(record) or has_numbers_of_a_row(layout, record, true) then
        break
      end
    end
  end
  return start
end

--- Whether the fields from the `first` on count up by one from `value`.
---@param record Record
---@param first integer
---@param value integer
---@return boolean
local function counts_from(record, first, value)
  for k = first, #record do
    if record[k] ~= tostring(value + k - first) then
      return false
    end
  end
  return #record >= first
end

--- pandas heads unnamed columns with an empty field and the numbers from 0. Others put names in quotes,
--- and not the numbers below them.
---@param record Record
---@param below Record?
---@return boolean
local function is_numeric_header(record, below)
  if record[1] == "" and counts_from(record, 2, 0) then
    return true
  end
  local differs = false
  for k, field in ipairs(below and record or {}) do
    if field ~= "" and (not record.quoted[k] or record.numeric[k] and string.find(field, ",")) then
      return false
    end
    local under = k + math.max(0, #below - #record)
    differs = differs or record.numeric[k] and below.numeric[under] and not below.quoted[under]
  end
  return differs or false
end

--- Years in a row, or the numbers from 0 above decimals, may be names.
---@param layout Layout
---@return boolean
local function may_be_names(layout)
  local record, below = layout.records[layout.start], layout.records[layout.start + 1]
  local first = record.numeric[1] and 1 or 2
  local value = below and #record > first and string.find(record[first], "^%d+$")
    and math.tointeger(tonumber(record[first]))
  if not value or not counts_from(record, first, value) then
    return false
  end
  return value == 0 and string.find(table.concat(below, "", first), "%.") ~= nil
    or value >= 1800 and value <= 2200 and math.abs((tonumber(below[#below]) or 0) - value) > 200
end

---@param layout Layout
---@return boolean
local function has_row_numbers(layout)
  local labels = {}
  for index = layout.start, #layout.records do
    labels[#labels + 1] = layout.records[index][1]
  end
  return counts_from(labels, 1, labels[1] == "0" and 0 or 1)
end

---@param layout Layout
---@return boolean
function heading.has_only_whole_numbers(layout)
  for index = layout.start, #layout.records do
    for k, field in ipairs(layout.records[index]) do
      if layout.records[index].numeric[k] and not string.find(field,
        k == 1 and "^[-+]?%d+$" or "^[-+]?%d+[eE]?[-+]?%d*$") then
        return false
      end
    end
  end
  return true
end

--- R leaves the field above its row labels out of the header. Plain row numbers might as well be data
--- below a title, unless the caller is `sure` of a header.
---@param layout Layout
---@param header Record
---@param sure boolean?
---@return boolean
local function lacks_label_field(layout, header, sure)
  local first = layout.records[layout.start]
  if not first or #header ~= layout.width - 1 or header.filled < #header then
    return false
  elseif layout.delimiter == "," then -- the extra field may be a decimal part
    return first.quoted[1] and header.quoted[1] and (sure == true or not heading.has_only_whole_numbers(layout))
  elseif first.quoted[1] and header.quoted[1] or not layout.model.numeric[1] and header.numbers == 0 then
    return true
  elseif has_row_numbers(layout) and not sure and header.next_line == first.line and #layout.records > layout.start then
    layout.doubt = "column 1 counts the rows, and was read as data; header = true leaves it out"
  end
  return sure and has_row_numbers(layout) or false
end

--- Takes a record for the header, if it fits the rows below it.
---@param layout Layout
---@param header Record
---@param sure boolean?
---@return boolean
function heading.adopt(layout, header, sure)
  local shifted = lacks_label_field(layout, header, sure)
  if not shifted and #header < layout.width or layout.delimiter == " " and header.filled > layout.widest then
    return false
  end
  layout.header, layout.shift = header, shifted and 1 or 0
  layout.labelled = shifted or header[1] == "" and header.filled >= math.max(2, layout.width)
  return true
end

--- The index of the line of names above the data, which rows of units may follow.
---@param layout Layout
---@param units integer? how many, if the caller says
---@return integer
local function header_index(layout, units)
  local index, records = layout.start - 1, layout.records
  while index > 1 and (heading.is_units(layout, records[index]) or layout.start - index <= (units or 0))
    and records[index - 1].next_line == records[index].line and is_header(layout, records[index - 1]) do
    index = index - 1
  end
  return index
end

--- Words right below what looks like a header may be a row of data that went wrong.
---@param layout Layout
---@param index integer
---@return boolean
local function is_second_header(layout, index)
  local above = layout.records[index - 1]
  return above ~= nil and above.next_line == layout.records[index].line and is_header(layout, above)
    and layout.delimiter ~= " " and not string.find(table.concat(above), " ")
end

--- Sets where the data starts, and its header.
---@param layout Layout
---@param options ReadOptions
function heading.locate(layout, options)
  local expected = options.units and true or options.header
  layout.shift, layout.labelled, layout.start = 0, false, expected == false and 1 or first_data(layout)
  if expected == false or not layout.start then
    return
  end
  local first, index = layout.records[layout.start], header_index(layout, options.units)
  local numeric = is_numeric_header(first, layout.records[layout.start + 1])
  if index > 0 and not (numeric and not is_header(layout, layout.records[index]))
    and heading.adopt(layout, layout.records[index], expected) then
    layout.doubt = not expected and is_second_header(layout, index)
      and string.format("line %d has no numbers, and was taken for the header; header = true confirms it",
        layout.header.line)
      or nil
  elseif numeric or expected then
    layout.start = layout.start + (heading.is_units(layout, layout.records[layout.start + 1]) and 2 or 1)
    heading.adopt(layout, first, true)
  elseif index > 0 and has_numbers_of_a_row(layout, layout.records[index]) then
    layout.doubt = string.format(
      "line %d has numbers, but was taken for a title; the options skip and header settle it",
        layout.records[index].line)
  elseif may_be_names(layout) then
    layout.doubt = string.format("line %d may be a header, but was read as data; the option header settles it",
      first.line)
  end
end

return heading
