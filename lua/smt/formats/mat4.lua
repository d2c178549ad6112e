-- Version 4 of .mat files: for each variable five integers, a name and the raw entries.
local core = require "smt.core"

local smt = core.public

local mat4 = {}

local ENCODINGS = { [0] = { "f", 8 }, { "f", 4 }, { "i", 4 }, { "i", 2 }, { "u", 2 }, { "u", 1 } }
local NUMBERS, SPARSE, LONGEST_NAME = 0, 2, 256

--- The header that these bytes start with, if any. The format has no magic number.
---@param bytes string
---@return table?
function mat4.header(bytes)
  for machine, order in ipairs(#bytes > 20 and { "<", ">" } or {}) do
    local code, rows, cols, imaginary, length = string.unpack(order .. "I4I4I4I4I4", bytes)
    local encoding, name = ENCODINGS[code // 10 - 100 * (machine - 1)], string.match(bytes, "^([^\0]+)\0", 21)
    if encoding and code % 10 <= SPARSE and imaginary <= 1 and name and #name < length and length <= LONGEST_NAME then
      return { name = name, rows = rows, cols = cols, parts = 1 + imaginary, class = code % 10, length = 20 + length,
        letter = encoding[1], width = encoding[2], big_endian = order == ">" }
    end
  end
end

--- A sparse matrix lists a row, a column and a value to a line. The last line has its sizes.
---@param input Input
---@param list smt.Matrix
---@return smt.Matrix
local function from_list(input, list)
  local count, width = list:size()
  local rows, cols = table.unpack(count > 0 and (width == 3 or width == 4) and list:isreal()
    and list(count, { 1, 2 }):totable() or { -1, -1 })
  list = math.tointeger(rows) and math.tointeger(cols) and math.min(rows, cols) >= 0
    and list(smt.range(1, count - 1), ":"):double()
  list = list and width == 4 and smt.hcat(list(":", { 1, 2 }), smt.complex(list(":", 3), list(":", 4))) or list
  return list and core.place(list, rows, cols, "general", true) or input.fail("the .mat file is damaged")
end

---@param input Input
---@return Container
function mat4.open(input)
  local names, headers, offset = {}, {}, 0
  while offset < input.size do
    local header = mat4.header(core.bytes(input.file, offset, 20 + LONGEST_NAME))
    if not header or offset + header.length + (header.rows + 0.0) * header.cols * header.width * header.parts
      > input.size then
      input.fail("the .mat file is damaged or cut short")
    end
    header.offset, header.bytes = offset + header.length, header.rows * header.cols * header.width
    names[#names + 1] = not headers[header.name] and header.name or nil
    headers[header.name], offset = header, header.offset + header.bytes * header.parts
  end
  local function get(name)
    local header, parts = headers[name], {}
    for k = 1, header.parts do
      parts[k] = core.decode(input.file, header.offset + (k - 1) * header.bytes, header.rows, header.cols,
        header.letter, header.width, header.big_endian, false)
    end
    local A = parts[2] and smt.complex(parts[1], parts[2]) or parts[1]
    return header.class == SPARSE and from_list(input, A) or header.class == NUMBERS and A or nil
  end
  return { names = names, get = get, has_scalars = false }
end

return mat4
