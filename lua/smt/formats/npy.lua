-- NumPy's .npy: a magic string, a version, a Python dictionary, then the raw entries.
local arguments = require "smt.arguments"
local core = require "smt.core"

local npy = { write_options = {} }

local MAGIC = "\x93NUMPY"
local NATIVE = string.pack("=I2", 1) == "\1\0" and "<" or ">"
local LONGEST_HEADER = 1 << 16
local SIZES = { b = " 1 ", i = " 1 2 4 8 ", u = " 1 2 4 8 ", f = " 2 4 8 ", c = " 8 16 " }

---@param input Input
---@return string header, integer offset of the data
local function split(input)
  local top = core.bytes(input.file, 0, 12)
  if #top < 12 then
    input.fail("the .npy file ends within its header")
  end
  local version = string.byte(top, #MAGIC + 1)
  if version < 1 or version > 3 then
    input.fail("version %d of the .npy format is unknown", version)
  end
  local length, start = string.unpack(version == 1 and "<I2" or "<I4", top, 9)
  if length > LONGEST_HEADER or start + length - 1 > input.size then
    input.fail("the header claims %d bytes in a file of %d", length, input.size)
  end
  return core.bytes(input.file, start - 1, length), start + length - 1
end

---@param header string
---@param fail Fail
---@return integer rows, integer cols
local function shape_of(header, fail)
  local sizes = {}
  local tuple = string.match(header, "shape['\"]%s*:%s*%(([^)]*)%)") or fail("the header has no shape")
  for word in string.gmatch(tuple, "[^,%s]+") do
    local size = string.find(word, "^%d+L?$") and math.tointeger(tonumber(string.match(word, "%d+")))
    sizes[#sizes + 1] = size and size <= 1 << 53 and size
      or fail("the shape has the impossible size %s", string.sub(word, 1, 30))
  end
  if #sizes > 2 then
    fail("the array has %d dimensions, and a matrix at most 2", #sizes)
  end
  return sizes[1] or 1, sizes[2] or 1
end

--- What core.decode needs.
---@param input Input
---@return integer offset, integer rows, integer cols, string kind, integer size, boolean big_endian, boolean by_rows
local function encoding_of(input)
  local fail, header, offset = input.fail, split(input)
  local descr = string.match(header, "descr['\"]%s*:%s*['\"]([^'\"]*)") or fail("the array is not one of plain numbers")
  local order, kind, size = string.match(descr, "^([<>|=]?)(%a)(%d%d?)$")
  if not (SIZES[kind] and string.find(SIZES[kind], " " .. size .. " ")) then
    fail("the element type %s is not a float, complex, integer or boolean one of up to 64 bits",
      arguments.describe(descr))
  end
  local fortran = string.match(header, "fortran_order['\"]%s*:%s*(%a+)")
  if fortran ~= "True" and fortran ~= "False" then
    fail("the header does not give the layout")
  end
  local rows, cols = shape_of(header, fail)
  local promised, present = (rows + 0.0) * cols * size, input.size - offset
  if promised ~= present then
    fail("the header promises %d x %d entries in %.0f bytes, but the data has %d", rows, cols, promised, present)
  end
  local big_endian = order == ">" or (order ~= "<" and NATIVE == ">")
  return offset, rows, cols, kind, tonumber(size), big_endian, fortran == "False"
end

---@param input Input
---@return smt.Matrix
function npy.read(input)
  return core.decode(input.file, encoding_of(input))
end

---@param input Input
---@return FileInfo
function npy.describe(input)
  local _, rows, cols = encoding_of(input)
  return { rows = rows, cols = cols }
end

---@param A smt.Matrix
---@return string
function npy.write(A)
  local size = (A:isa("single") and 4 or 8) * (A:isreal() and 1 or 2)
  local header = string.format("{'descr': '%s%s%d', 'fortran_order': True, 'shape': (%d, %d), }", NATIVE,
    A:isreal() and "f" or "c", size, A:size())
  header = header .. string.rep(" ", -(#header + 11) % 64) .. "\n" -- the data starts on a multiple of 64
  return MAGIC .. string.pack("<BBs2", 1, 0, header) .. A:tobytes()
end

return npy
