-- The layout of saved matrices, which docs/files.md describes. A structured matrix is a record of its
-- version, its kind, its element type and its parts, which may be records in turn.
local arguments = require "smt.arguments"
local core = require "smt.core"

local saved = {}

local VERSION, MOST_DEPTH, MOST_RECORDS, LONGEST_NAME = 1, 256, 1 << 17, 63
local OWN_FIELDS = { smt = true, kind = true, element = true }

--- Names and values in turn. A value is a dense matrix, a number, a string, or Fields again.
---@alias Fields any[]

--- A name that Matlab can use.
---@param caller string
---@param name any
---@return string
function saved.name(caller, name)
  if type(name) ~= "string" or #name > LONGEST_NAME or not string.find(name, "^[A-Za-z][A-Za-z0-9_]*$") then
    core.fail(caller, string.format("a name must be a letter and up to %d letters, digits or underscores, not %s",
      LONGEST_NAME - 1, arguments.describe(name)))
  end
  return name
end

--- An expression that uses a matrix twice saves it twice, so the records are counted too.
---@param A smt.Matrix
---@param depth integer
---@param tally { records: integer }
---@return Fields
local function record_of(A, depth, tally)
  tally.records = tally.records + 1
  if depth > MOST_DEPTH or tally.records > MOST_RECORDS then
    core.fail("smt.save", string.format("a matrix may be nested %d deep and made of %d others; save its parts",
      MOST_DEPTH, MOST_RECORDS))
  end
  local kind, element, parts = core.take_apart(A)
  local fields = { "smt", VERSION, "kind", kind, "element", element }
  for _, name in ipairs(arguments.sorted_keys(parts)) do
    fields[#fields + 1] = name
    fields[#fields + 1] = parts[name]:isa("dense") and parts[name] or record_of(parts[name], depth + 1, tally)
  end
  return fields
end

--- Matlab cannot tell a number from a 1 x 1 matrix, so the matrix is a record.
---@param values table<string, any>
---@return Fields
function saved.fields(values)
  local fields = {}
  for name in pairs(values) do
    saved.name("smt.save", name)
  end
  for _, name in ipairs(arguments.sorted_keys(values)) do
    local value = values[name]
    if type(value) ~= "number" and getmetatable(value) ~= "smt.complex" then
      value = core.operand(value, "smt.save", name, false)
      value = value:isa("dense") and #value ~= 1 and value or record_of(value, 1, { records = 0 })
    end
    fields[#fields + 1], fields[#fields + 2] = name, value
  end
  return fields
end

---@param value any
---@return any
local function as_number(value)
  return getmetatable(value) == "smt.matrix" and #value == 1 and value[1] or value
end

---@param input Input
---@param name string
---@param record table
---@param parts table<string, any>
---@return smt.Matrix
local function assemble(input, name, record, parts)
  local fine = as_number(record.smt) == VERSION and type(record.kind) == "string" and type(record.element) == "string"
  for _, part in pairs(parts) do
    fine = fine and type(part) ~= "string" and type(part) ~= "table"
  end
  if not fine then
    input.fail("the record of %s is damaged", arguments.describe(name))
  end
  return core.put_together(string.format("%s: %s: %s", input.caller, input.path, name), record.kind, record.element,
    parts)
end

--- A variable as the script gets it: records become matrices, and other structs tables.
---@param input Input
---@param name string
---@param value any
---@param to_numbers boolean? whether a 1 x 1 array is a number
---@param depth integer?
---@return any
function saved.restore(input, name, value, to_numbers, depth)
  if type(value) ~= "table" then
    return to_numbers and as_number(value) or value
  end
  local version, parts = as_number(value.smt), {}
  if (depth or 1) > MOST_DEPTH then
    input.fail("%s is nested more than %d deep", arguments.describe(name), MOST_DEPTH)
  elseif type(version) == "number" and version > VERSION then
    input.fail("%s was saved in layout %g by a later smt, and this one reads layout %d", arguments.describe(name),
      version, VERSION)
  end
  for field, part in pairs(value) do
    if not (version and OWN_FIELDS[field]) then
      parts[field] = saved.restore(input, name, part, to_numbers and not version, (depth or 1) + 1)
    end
  end
  return version and assemble(input, name, value, parts) or parts
end

return saved
