-- Splits the top of a text by each plausible delimiter, and measures the table that results.
local core = require "smt.core"

local sample = {}

local CANDIDATES = { "\t", ";", "|", ",", " " } -- the rarer in prose and in numbers, the earlier
local UNDIVIDED = "\n"
local MOST_RECORDS, ENOUGH_ROWS, ENOUGH_NUMBERS = 200, 10, 10000

---@class Record: string[]
---@field index integer
---@field line integer
---@field next_line integer
---@field offset integer
---@field quoted boolean[]
---@field numeric boolean[]
---@field numbers integer
---@field words integer fields that are neither empty nor numbers
---@field gaps integer fields that are empty, or say that a value is missing
---@field filled integer the position of the last field that is not empty

---@class Sample
---@field delimiter string
---@field records Record[]
---@field width integer
---@field widest integer
---@field model Record a typical row of data

--- The length of text that holds any sample with records to spare, or nil if the text is too short.
--- A quoted field may span lines, and whether a quote starts a field depends on the delimiter.
---@param text string
---@param options table
---@return integer?
function sample.extent(text, options)
  local extent = 0
  local delimiters = options.delimiter and { options.delimiter } or CANDIDATES
  for _, delimiter in ipairs(string.find(text, '"', 1, true) and delimiters or { UNDIVIDED }) do
    local record = core.next_record(text, 0, 1, delimiter)
    for _ = 1, 2 * MOST_RECORDS do
      record = record and core.next_record(text, record.next_offset, 1, delimiter)
    end
    if not record then
      return nil
    end
    extent = math.max(extent, record.offset)
  end
  return extent
end

--- A wide table needs few rows: the sample ends once a run of rows of one width outvotes the rest.
---@param text string
---@param line integer the number of its first
---@param delimiter string
---@param words string? that stand for gaps, as in ReadOptions
---@return Record[]
function sample.records(text, line, delimiter, words)
  local records, record = {}, core.next_record(text, 0, line, delimiter)
  local run, numbers = 0, 0
  while record and #records < MOST_RECORDS do
    record.numeric, record.numbers, record.words, record.gaps, record.filled = {}, 0, 0, 0, 1
    for k, field in ipairs(record) do
      field = words and string.find(words, "\n" .. field .. "\n", 1, true) and "NA" or field
      record[k], record.numeric[k] = field, core.is_number(field)
      record.gaps = record.gaps + (not record.numeric[k] and core.is_gap(field) and 1 or 0)
      if field ~= "" then
        local tally = record.numeric[k] and "numbers" or "words"
        record[tally], record.filled = record[tally] + 1, k
      end
    end
    if record.numbers == 0 or run > 0 and #record ~= #records[#records] then
      run, numbers = 0, 0
    end
    records[#records + 1], record.index = record, #records + 1
    run, numbers = run + math.min(record.numbers, 1), numbers + record.numbers
    if run >= ENOUGH_ROWS and 2 * run > #records and numbers >= ENOUGH_NUMBERS then
      break
    end
    record = core.next_record(text, record.next_offset, record.next_line, delimiter)
  end
  return records
end

---@param record Record?
---@return boolean
function sample.is_clean(record)
  return record ~= nil and record.numbers > 0 and record.words == 0
end

--- The last records of a sample are data: the delimiter must split them, though one may be damaged.
---@param records Record[]
---@return boolean
local function splits_data(records)
  local votes = 0
  for back = 0, 2 do
    local record = records[#records - back]
    if record and #record > 1 and record.numbers + record.gaps > 0 then
      votes = votes + (back == 0 and 2 or 1)
    end
  end
  return votes >= 2
end

--- Sets the commonest width of the rows that hold numbers, and a row of that width.
---@param reading Sample
local function measure(reading)
  local padded, tally, best = true, {}, 0
  for _, record in ipairs(reading.records) do
    reading.widest = math.max(reading.widest or 1, record.numbers + record.gaps > 0 and #record or 1)
    padded = padded and (record.numbers == 0 or record.filled < #record)
  end
  reading.model = reading.records[#reading.records]
  reading.width = reading.model and reading.model.gaps > 0 and #reading.model or 1
  for _, record in ipairs(reading.records) do
    if record.numbers > 0 then
      local width = padded and record.filled or #record
      tally[width] = (tally[width] or 0) + (sample.is_clean(record) and 1.01 or 1)
      if tally[width] > best or (tally[width] == best and not sample.is_clean(record)) then
        best, reading.width = tally[width], width
        local keep = #reading.model == #record and reading.model.numbers > record.numbers
        reading.model = keep and reading.model or record
      end
    end
  end
end

--- Between spaces, names that do not line up with the rows may hold a space or a comment mark.
---@param record Record
---@param text string
---@param width integer
local function realign(record, text, width)
  for _, gap in ipairs(record.numbers == 0 and #record ~= width and { "%s%s+", "%s+" } or {}) do
    local line = string.gsub(string.match(string.match(text, "[^\n]*", record.offset + 1), "%S.*"), gap, "\t")
    local again = sample.records(string.gsub(line, "[^\t]+", '"%0"'), record.line, "\t")[1]
    if again and again.filled == width and again.numbers == 0 then
      table.move(again, 1, math.max(#record, width), 1, record)
      record[width + 1], record.filled, record.words = nil, width, width
    end
  end
end

--- The plausible delimiters with their samples, best first.
---@param text string
---@param line integer
---@param options table
---@return Sample[]
function sample.readings(text, line, options)
  local clean, mixed = {}, {}
  for _, delimiter in ipairs(options.delimiter and { options.delimiter } or CANDIDATES) do
    if options.delimiter or (delimiter ~= options.decimal and string.find(text, delimiter, 1, true)) then
      local records = sample.records(text, line, delimiter, options.words)
      if options.delimiter or splits_data(records) then
        table.insert(sample.is_clean(records[#records]) and clean or mixed,
          { delimiter = delimiter, records = records })
      end
    end
  end
  table.move(mixed, 1, #mixed, #clean + 1, clean)
  if not options.delimiter then
    clean[#clean + 1] = { delimiter = UNDIVIDED, records = sample.records(text, line, UNDIVIDED, options.words) }
  end
  for _, reading in ipairs(clean) do
    measure(reading)
    for _, record in ipairs(reading.delimiter == " " and reading.records or {}) do
      realign(record, text, reading.width)
    end
  end
  return clean
end

return sample
