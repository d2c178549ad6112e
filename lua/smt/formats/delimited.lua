-- Tables of numbers as text: the scan that their layout calls for, and the wording of its faults.
local arguments = require "smt.arguments"
local core = require "smt.core"
local layout = require "smt.formats.layout"
local sample = require "smt.formats.sample"

local delimited = { write = require "smt.formats.table_writer", write_options = { delimiter = true, names = true },
  chooses_columns = true }

local SUMMARIES = { total = true, totals = true, sum = true, mean = true, average = true }

local FAULTS = {
  missing = 'a value is missing; missing = "nan" reads it as NaN',
  short = "a value is missing, and the row is too short to show which",
  extra = "%s lies beyond the last column of the other rows",
  ["not a number"] = "%s is not a number",
  ["mixed marks"] = "%s is ambiguous: its decimal mark differs from that of the other numbers",
  grouped = '%s is ambiguous: the comma may separate thousands. If it is a decimal mark, give decimal = ","',
}

--- Whole lines from the top, with more records than a sample takes.
---@param input Input
---@param options ReadOptions
---@return string
local function top_of(input, options)
  local least = 1 << 14
  while true do
    local text, whole = core.text(input.file, options.skip + 1, least)
    local extent = whole and #text or sample.extent(text, options)
    if extent then
      return string.sub(text, 1, extent)
    end
    least = 4 * #text
  end
end

--- With chosen columns, a row need only reach the last column that holds numbers.
---@param found Layout
---@param columns integer[]
---@param options ReadOptions
---@return table plan for core.scan, integer[] order of the columns in what that returns
local function plan_of(found, columns, options)
  local chosen, rank, count, least = {}, {}, 0, 0
  for _, column in ipairs(columns) do
    rank[column] = true
  end
  for index = found.start, #found.records do
    for k = least + 1, found.records[index].filled <= found.width and found.width or 0 do
      least = found.records[index].numeric[k] and k or least
    end
  end
  for k = 1, found.width do
    count = count + (rank[k] and 1 or 0)
    chosen[k], rank[k] = rank[k] and "1" or "0", rank[k] and count
    least = rank[k] and math.max(k, least) or least
  end
  local order, above = {}, found.records[found.start - 1]
  for k, column in ipairs(columns) do
    order[k] = rank[column]
  end
  return {
    line = above and found.header and found.header.line <= above.line and above.next_line
      or options.header == false and options.skip + 1 or found.records[found.start].line,
    delimiter = found.delimiter, chosen = table.concat(chosen), least = options.columns and least,
    decimal = options.decimal, nan = options.nan and options.words or nil,
  }, order
end

--- Raises the fault that core.scan reports.
---@param report table
---@param fail Fail
---@param hint string?
function delimited.refuse(report, fail, hint)
  fail("line %d, column %d: %s%s", report.line, report.column,
    string.format(FAULTS[report.fault], arguments.describe(report.text)), hint and "; " .. hint or "")
end

---@param report table
---@param found Layout
---@param options ReadOptions
---@return string?
local function way_past(report, found, options)
  local ways, first = {}, found.records[found.start]
  if report.fault == "not a number" and string.find(report.text, "^[-+]?%d%d?%d?[^%w]+%d%d%d%f[%D]") then
    ways[1] = "if it has thousands separators, save the file without them"
  elseif report.fault == "short" or report.fault == "mixed marks" or report.fault == "extra" and options.columns then
    ways[1] = "check the options delimiter and decimal"
  elseif report.fault == "not a number" and (options.columns or found.width == 1) then
    ways[1] = string.format("missing = { %q } reads it as NaN", report.text)
  end
  if not options.columns and (report.fault == "extra" or report.fault == "not a number" and found.width > 1) then
    ways[#ways + 1] = "the option column or columns reads some columns alone"
  end
  if report.fault == "not a number" and report.column == 1 and report.line > first.line then
    ways[#ways + 1] = "a remark must start with #"
  end
  if report.line == first.line and found.model.numbers > first.numbers then
    ways[#ways + 1] = found.header and found.header.line < first.line and (found.width > 1 or options.columns)
      and string.format("units = %d passes over that line", found.start - found.header.index)
      or string.format("skip = %d starts below that line", report.line)
  end
  return ways[1] and table.concat(ways, "; ")
end

---@param text string
---@return integer? rows, integer? cols
local function empty_sizes(text)
  local rows, cols = string.match(text, "^# empty (%d+) x (%d+)\n*$")
  rows, cols = tonumber(rows), tonumber(cols)
  if rows and math.min(rows, cols) == 0 and math.max(rows, cols) <= 2 ^ 53 then
    return rows, cols
  end
end

---@param input Input
---@param options ReadOptions
---@return smt.Matrix
function delimited.read(input, options)
  local text = top_of(input, options)
  if empty_sizes(text) then
    return core.public.zeros(empty_sizes(text))
  end
  local found, columns = layout.find(text, options, input.fail)
  local plan, order = plan_of(found, columns, options)
  local A, report = core.scan(input.file, plan)
  if not A then
    delimited.refuse(report, input.fail, way_past(report, found, options))
  elseif found.doubt then
    input.warn("%s", found.doubt)
  end
  if report.comment > 0 then
    input.warn("line %d has the shape of a row, but was left out as a comment; a space after its mark confirms that",
      report.comment)
  end
  if report.gaps > 0 then
    local rows = report.gaps == 1 and "the empty row at line %d was"
      or report.gaps .. " empty rows from line %d on were"
    input.warn('%s left out, so the rows after close up; missing = "nan" keeps them apart',
      string.format(rows, report.line))
  end
  if SUMMARIES[string.match(string.lower(report.text), "^%a+")] then
    input.warn('the last row is labelled "%s", and was read like the others', string.match(report.text, "^%a+"))
  end
  for k, column in ipairs(order) do
    if column ~= k then
      return A(":", order)
    end
  end
  return A
end

---@param input Input
---@param options ReadOptions
---@return FileInfo
function delimited.describe(input, options)
  local text = top_of(input, options)
  local rows, cols = empty_sizes(text)
  if rows then
    return { rows = rows, cols = cols }
  end
  local found, columns = layout.find(text, options, input.fail)
  local names = found.header and {}
  for k, column in ipairs(names and columns or {}) do
    names[k] = string.gsub(found.header[column - found.shift] or "", '""', '"')
  end
  return { rows = core.count_rows(input.file, (plan_of(found, columns, options))), cols = #columns, names = names }
end

return delimited
