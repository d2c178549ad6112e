-- Picks one reading of the top of a text, and finds the wanted columns in it.
local arguments = require "smt.arguments"
local fields = require "smt.formats.fields"
local heading = require "smt.formats.heading"
local sample = require "smt.formats.sample"

---@param record string[]
---@param name string
---@param fail Fail
---@return integer?
local function position_of(record, name, fail)
  for _, fold in ipairs { tostring, string.lower } do
    local position
    for k, field in ipairs(record) do
      if fold(field) == fold(name) or fold(field) == string.gsub(fold(name), '"', '""') then
        position = not position and k
          or fail("line %d, column %d: the name %s is ambiguous: column %d has it too; give its number",
            record.line, k, arguments.describe(name), position)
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
  local above = string.match(string.sub(text, math.max(1, first.offset - 4096), first.offset),
    "^.*%f[^\n%z][ \t]*[#%%/]+([^\n]+)%s*$")
  return above and sample.records(above, first.line - 1, layout.delimiter)[1]
end

--- Makes the line with the name the header, and moves the start of the data below it.
---@param text string
---@param layout Layout
---@param name string
---@param fail Fail
---@return boolean found, Record? misfit a header with the name that does not line up with the data
local function find_header(text, layout, name, fail)
  local header, start
  for index, record in ipairs(layout.records) do
    if (not header or index < (layout.start or 0)) and position_of(record, name, fail) then
      header, start = record, index + 1
    end
  end
  while start and heading.is_units(layout, layout.records[start]) do
    start = start + 1
  end
  if not header and layout.records[layout.start] then
    header, start = commented_header(text, layout), layout.start
  end
  if not (header and position_of(header, name, fail)) then
    return false
  end
  layout.start, layout.doubt = start, nil
  if not heading.adopt(layout, header, layout.delimiter ~= "," or layout.forced) then
    return false, header
  end
  layout.width = math.max(layout.width, header.filled)
  return true
end

--- Commas that split the rows may yet be decimal marks: below a narrower header, or after a label.
---@param layouts Layout[]
---@return boolean
local function has_doubtful_commas(layouts)
  local layout = layouts[1]
  local above = layout.records[layout.start - 1]
  if layout.delimiter ~= "," or (above and #above >= layout.width) or not heading.has_only_whole_numbers(layout) then
    return false
  end
  for index = 2, #layouts do
    local last = layouts[index].records[#layouts[index].records]
    if (above or layout.model.words > 0) and last.numeric[#last] and string.find(last[#last], ",") then
      return true
    end
  end
  return above ~= nil and #above > 1 and layout.width <= 2 * #above
    and above.line == layout.records[layout.start].line - 1
end

---@param header Record?
---@param name string
---@param fail Fail
local function refuse_name(header, name, fail)
  fail("there is no column %s%s", arguments.describe(name),
    header and string.format("; line %d has %s", header.line, string.sub(table.concat(header, ", "), 1, 200))
      or ", and no header")
end

---@param text string
---@param layouts Layout[]
---@param name string
---@param fail Fail
---@return Layout
local function by_name(text, layouts, name, fail)
  local misfit
  for _, layout in ipairs(layouts) do
    local found, header = find_header(text, layout, name, fail)
    if found then
      return layout
    end
    misfit = misfit or header
  end
  if misfit then
    fail("line %d, column %d: the header is ambiguous: it has %s fields than the rows; give the delimiter, "
      .. "and the column's number", misfit.line, #misfit + 1, #misfit < layouts[1].width and "fewer" or "more")
  end
  return refuse_name(layouts[1].header or layouts[1].records[(layouts[1].start or 2) - 1], name, fail)
end

---@param record Record
---@param width integer
---@return integer
local function words_within(record, width)
  local count = 0
  for k = 1, math.min(#record, width) do
    count = count + (record[k] ~= "" and not record.numeric[k] and 1 or 0)
  end
  return count
end

--- A first line with a word where the others have numbers may name its columns, some by numbers.
---@param layout Layout
---@param column integer
---@return boolean
local function has_doubtful_start(layout, column)
  local first, gaps = layout.records[layout.start], 0
  for k = 1, math.min(#first, layout.width) do
    gaps = gaps + (layout.model.numeric[k] and not first.numeric[k] and fields.is_value(first[k]) and 1 or 0)
  end
  return layout.start == 1 and first.numeric[column]
    and words_within(first, layout.width) - gaps > words_within(layout.model, layout.width)
end

---@param layouts Layout[]
---@param options ReadOptions
---@param fail Fail
---@return Layout
local function by_position(layouts, options, fail)
  local layout = layouts[1]
  local first, above = layout.records[layout.start], layout.header
  if not first then
    return layout
  elseif not options.delimiter and options.decimal ~= "." and has_doubtful_commas(layouts) then
    fail('line %d, column 1: the comma is ambiguous; give delimiter = "," or decimal = ","', first.line)
  elseif above and #above == #first then
    layout.width = math.max(layout.width, above.filled)
  end
  for _, column in ipairs(options.columns or {}) do
    if options.header == nil and has_doubtful_start(layout, column) then
      fail("line %d, column %d: it is ambiguous whether this line is a header or data; give header = true or false",
        first.line, column)
    end
  end
  return layout
end

---@param layout Layout
---@param wanted (string|integer)[]?
---@param fail Fail
---@return integer[]
local function positions(layout, wanted, fail)
  local found = {}
  for k = layout.labelled and 2 or 1, wanted and 0 or layout.width do
    found[#found + 1] = k
  end
  for k, column in ipairs(wanted or {}) do
    found[k] = type(column) ~= "string" and column
      or (position_of(layout.header, column, fail) or refuse_name(layout.header, column, fail)) + layout.shift
    if found[k] > layout.width then
      fail("line %d, column %d: there is no such column; the rows have %d", layout.records[layout.start].line,
        found[k], layout.width)
    end
  end
  return found
end

--- Passes over as many lines below the header as the caller says, or doubts those that were guessed.
---@param layout Layout
---@param units integer?
local function settle_units(layout, units)
  local below = layout.header and layout.header.line < (layout.records[layout.start] or layout.header).line
    and layout.records[layout.header.index] == layout.header and layout.records[layout.header.index + 1]
  if units and layout.header then
    layout.start, layout.doubt = (below and below.index or layout.start) + units, nil
  elseif below and below.index < layout.start and not select(2, heading.is_units(layout, below)) then
    layout.doubt = string.format("line %d was passed over as units; units = %d confirms it, and units = 0 reads it",
      below.line, layout.start - below.index)
  end
end

--- The layout of a text, and the positions in it of the columns to read.
---@param text string
---@param options ReadOptions
---@param fail Fail
---@return Layout, integer[]
local function find(text, options, fail)
  local layouts, name = sample.readings(text, options.skip + 1, options), nil
  for _, layout in ipairs(layouts) do
    heading.locate(layout, options)
    layout.forced = options.delimiter ~= nil
  end
  for _, column in ipairs(options.columns or {}) do
    name = name or type(column) == "string" and column
  end
  if name and options.header == false then
    fail("there is no column %s without a header", arguments.describe(name))
  end
  local layout = name and by_name(text, layouts, name, fail) or by_position(layouts, options, fail)
  settle_units(layout, options.units)
  local top, factor = string.match("\n" .. text, "^(.-)\n *(1%.0e[-+]%d+) %*\n")
  if factor then
    top = options.skip + select(2, string.gsub(top, "\n", "")) + 1
    fail("line %d, column 1: Matlab has printed a common factor; give skip = %d, and multiply by %s", top, top, factor)
  elseif not layout.records[layout.start] then
    fail("line %d, column 1: there are no numbers in the file",
      layout.records[1] and layout.records[#layout.records].line or options.skip + 1)
  end
  local comment = not layout.header and options.header ~= false and commented_header(text, layout)
  layout.header = comment and #comment == layout.width and comment.numbers == 0 and comment or layout.header
  return layout, positions(layout, options.columns, fail)
end

return { find = find }
