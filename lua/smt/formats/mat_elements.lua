-- The variables of a .mat file of version 5. libmatio trusts sizes and follows any nesting, so it is
-- shown one variable at a time, unpacked under the memory cap and checked here.
local core = require "smt.core"

local elements = { HEADER = 128 }

local INT8, INT32, UINT32, UTF8, MATRIX, COMPRESSED = 1, 5, 6, 16, 14, 15 -- types of element
local STRUCT, TEXT, SPARSE, LAST_NUMERIC, OPAQUE, COMPLEX = 2, 4, 5, 15, 17, 0x800 -- classes, and a flag
local WIDTHS = { 1, 1, 2, 2, 4, 4, 4, nil, 8, nil, nil, 8, 8 }
local TEXT_WIDTHS = { 1, 1, nil, 2, [16] = 1, [17] = 2, [18] = 4 }
local MOST_AXES, MOST_DEPTH, LONGEST_NAME, LONGEST_START = 64, 290, 4096, 8192

---@class Cursor
---@field input Input
---@field order string "<" or ">"
---@field at integer
---@field stop integer

---@param cursor Cursor
---@param fine any
local function expect(cursor, fine)
  if not fine then
    cursor.input.fail("the .mat file is damaged or cut short")
  end
end

--- Passes over an element. A small one shares eight bytes with its tag.
---@param cursor Cursor
---@return integer type, integer offset of its data, integer length
local function take(cursor)
  local tag = core.bytes(cursor.input.file, cursor.at, 8)
  expect(cursor, #tag == 8 and cursor.at + 8 <= cursor.stop)
  local kind, length = string.unpack(cursor.order .. "I4I4", tag)
  local offset = cursor.at + 8
  if kind >> 16 > 0 then
    cursor.at = offset
    expect(cursor, kind >> 16 <= 4)
    return kind & 0xFFFF, offset - 4, kind >> 16
  end
  expect(cursor, offset + length <= cursor.stop)
  cursor.at = offset + length + (kind == COMPRESSED and 0 or -length % 8)
  return kind, offset, length
end

---@param cursor Cursor
---@param most integer
---@return integer[], integer type
local function take_integers(cursor, most)
  local kind, offset, length = take(cursor)
  expect(cursor, (kind == INT32 or kind == UINT32) and length % 4 == 0 and length > 0 and length <= 4 * most)
  local list = { string.unpack(cursor.order .. string.rep("I4", length // 4),
    core.bytes(cursor.input.file, offset, length)) }
  list[#list] = nil
  return list, kind
end

--- What every variable starts with. Some writers choose other types here, which libmatio misreads.
---@param cursor Cursor
---@return string name, integer flags, integer[] sizes, boolean standard
local function take_start(cursor)
  local flags, flags_type = take_integers(cursor, 2)
  local sizes, sizes_type = { 1, 1 }, nil
  if flags[1] & 0xFF ~= OPAQUE then
    sizes, sizes_type = take_integers(cursor, MOST_AXES)
  end
  local kind, offset, length = take(cursor)
  expect(cursor, #flags == 2 and #sizes >= 2 and TEXT_WIDTHS[kind] == 1 and length <= LONGEST_NAME)
  return core.bytes(cursor.input.file, offset, length), flags[1], sizes,
    flags_type == UINT32 and sizes_type == INT32 and kind == INT8
end

---@param cursor Cursor
---@return Cursor inside the next element, which is a variable
local function enter(cursor)
  local kind, offset, length = take(cursor)
  expect(cursor, kind == MATRIX)
  return { input = cursor.input, order = cursor.order, at = offset, stop = offset + length }
end

---@param cursor Cursor
---@return integer count of the fields
local function take_field_names(cursor)
  local start, widths, width_type = cursor.at, take_integers(cursor, 1)
  expect(cursor, width_type == INT32 and cursor.at == start + 8)
  local width, kind, _, length = widths[1], take(cursor)
  expect(cursor, kind == INT8 and width <= LONGEST_NAME and length % math.max(width, 1) == 0)
  expect(cursor, width > 0 or length == 0)
  return length > 0 and length // width or 0
end

--- Whether a variable is numbers, a line of text, or one struct of such.
---@param cursor Cursor
---@param depth integer
---@return boolean
local function check(cursor, depth)
  if depth > MOST_DEPTH then
    cursor.input.fail("the structs are nested too deeply")
  elseif cursor.at == cursor.stop and depth > 0 then -- an empty field
    return true
  end
  local name, flags, sizes, standard = take_start(cursor)
  local class, parts, count = flags & 0xFF, flags & COMPLEX == 0 and 1 or 2, 1.0
  for _, size in ipairs(sizes) do
    count = count * size
    expect(cursor, size < 1 << 31)
  end
  if not standard or depth > 0 and name ~= "" then
    return false
  elseif class == STRUCT and count == 1 then
    for _ = 1, take_field_names(cursor) do
      if not check(enter(cursor), depth + 1) then
        return false
      end
    end
  elseif class == TEXT and sizes[1] <= 1 and parts == 1 then
    local kind, _, length = take(cursor)
    expect(cursor, TEXT_WIDTHS[kind] and (length == count * TEXT_WIDTHS[kind] or kind == UTF8 and length > count))
  elseif class == SPARSE then -- the rows, the starts of the columns, and the values
    for part = 1, 2 + parts do
      local kind, _, length = take(cursor)
      expect(cursor, #sizes == 2 and WIDTHS[kind] and (part > 2 or kind == INT32 or kind == UINT32)
        and (part ~= 2 or length == 4 * (sizes[2] + 1)))
    end
  elseif class > SPARSE and class <= LAST_NUMERIC then
    for _ = 1, parts do
      local kind, _, length = take(cursor)
      expect(cursor, WIDTHS[kind] and length == count * WIDTHS[kind])
    end
  else
    return false
  end
  return true
end

--- The variables by name. Each is a function that gives a file of it alone, or nil for a class that
--- smt has no use for.
---@param input Input
---@return string[] names, table<string, fun(): Input?>
function elements.list(input)
  local header, names, openers = core.bytes(input.file, 0, elements.HEADER), {}, {}
  local order = string.sub(header, -2) == "IM" and "<" or ">"
  local cursor = { input = input, order = order, at = elements.HEADER, stop = input.size }
  header = string.sub(header, 1, 116) .. string.rep("\0", 8) .. string.sub(header, 125) -- no subsystem
  while cursor.at < input.size do
    local start = cursor.at
    local kind, offset, length = take(cursor)
    local function alone(enough)
      if kind == COMPRESSED then
        return input:derive(core.unpack(input.file, offset, length, header, enough))
      end
      return input:derive(core.excerpt(input.file, start, math.min(length + 8, enough or length + 8), header))
    end
    expect(cursor, kind == MATRIX or kind == COMPRESSED)
    local top = alone(LONGEST_START)
    local name = take_start { input = top, order = order, at = elements.HEADER + 8, stop = top.size }
    core.close(top.file)
    names[#names + 1] = name ~= "" and not openers[name] and name or nil -- Matlab's own data has none
    openers[name] = function()
      local whole = alone()
      if check(enter { input = whole, order = order, at = elements.HEADER, stop = whole.size }, 0) then
        return whole
      end
      core.close(whole.file)
    end
  end
  return names, openers
end

return elements
