-- NumPy's .npy: a magic string, a version, a Python dictionary, then the raw entries.
local arguments = require "smt.arguments"
local core = require "smt.core"
local variables = require "smt.formats.variables"

local npy = { write_options = {} }

local MAGIC = "\x93NUMPY"
local NATIVE = string.pack("=I2", 1) == "\1\0" and "<" or ">"
local LONGEST_HEADER, LONGEST_TEXT = 1 << 16, 1 << 20
local SIZES = { b = " 1 ", i = " 1 2 4 8 ", u = " 1 2 4 8 ", f = " 2 4 8 ", c = " 8 16 " }

---@param input Input
---@return string header, integer offset of the data
local function split(input)
  local base = input.start or 0
  local top = core.bytes(input.file, base, math.min(12, input.size))
  if #top < 12 or string.sub(top, 1, #MAGIC) ~= MAGIC then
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
  return core.bytes(input.file, base + start - 1, length), start + length - 1
end

---@param header string
---@param fail Fail
---@return integer[]
local function shape_of(header, fail)
  local sizes = {}
  local tuple = string.match(header, "shape['\"]%s*:%s*%(([^)]*)%)") or fail("the header has no shape")
  for word in string.gmatch(tuple, "[^,%s]+") do
    local size = string.find(word, "^%d+L?$") and math.tointeger(tonumber(string.match(word, "%d+")))
    sizes[#sizes + 1] = size and size <= 1 << 53 and size
      or fail("the shape has the impossible size %s", string.sub(word, 1, 30))
  end
  return sizes
end

---@class Array: FileInfo
---@field descr string? its element type
---@field axes integer[]
---@field offset integer of its data, from its start
---@field kind string? nil unless it holds numbers
---@field width integer
---@field big_endian boolean
---@field by_rows boolean

---@param input Input
---@return Array
local function array_of(input)
  local header, offset = split(input)
  local descr = string.match(header, "descr['\"]%s*:%s*['\"]([^'\"]*)")
  local order, kind, size = string.match(descr or "", "^([<>|=]?)(%a)(%d%d?)$")
  local fortran = string.match(header, "fortran_order['\"]%s*:%s*(%a+)")
  local axes = shape_of(header, input.fail)
  local array = variables.sizes(axes)
  array.descr, array.axes, array.offset = descr, axes, offset
  array.big_endian = order == ">" or (order ~= "<" and NATIVE == ">")
  if not (SIZES[kind] and string.find(SIZES[kind], " " .. size .. " ")) then
    return array
  elseif fortran ~= "True" and fortran ~= "False" then
    input.fail("the header does not give the layout")
  end
  local promised, present = (array.rows + 0.0) * array.cols * size, input.size - offset
  if promised ~= present or array.cols > 2 ^ 53 then
    input.fail("the header promises %d x %.0f entries in %.0f bytes, but the data has %d", array.rows, array.cols,
      promised, present)
  end
  array.kind, array.width, array.by_rows = kind, tonumber(size), fortran == "False"
  return array
end

---@param input Input
---@return Array
local function numbers_of(input)
  local array = array_of(input)
  if not array.descr then
    input.fail("the array is not one of plain numbers")
  elseif not array.kind then
    input.fail("the element type %s is not a float, complex, integer or boolean one of up to 64 bits",
      arguments.describe(array.descr))
  end
  return array
end

--- Among the columns the second axis runs fastest, however the file is laid out.
---@param input Input
---@param array Array
---@return smt.Matrix
local function decode(input, array)
  local smt, stride = core.public, array.cols
  local A = core.decode(input.file, (input.start or 0) + array.offset, array.rows, array.cols, array.kind, array.width,
    array.big_endian, array.by_rows)
  if not (array.by_rows and array.shape) or A:isempty() then
    return A
  end
  local order = smt.ones(1)
  for axis = 2, #array.shape do
    stride = stride // array.shape[axis]
    local steps = stride * smt.range(0, array.shape[axis] - 1):transpose()
    order = (order * smt.ones(1, #steps) + smt.ones(#order) * steps)(":")
  end
  return A(":", order)
end

---@param input Input
---@return smt.Matrix
function npy.read(input)
  return decode(input, numbers_of(input))
end

---@param input Input
---@return FileInfo
function npy.describe(input)
  return variables.sizes(numbers_of(input).axes)
end

--- NumPy's strings are UTF-32, filled up with zeros.
---@param input Input
---@param array Array
---@return string
local function text_of(input, array)
  local bytes, letters = core.bytes(input.file, input.start + array.offset, input.size - array.offset), {}
  for at = 1, #bytes - 3, 4 do
    local code = string.unpack(array.big_endian and ">I4" or "<I4", bytes, at)
    letters[#letters + 1] = code > 0 and utf8.char(code <= 0x10FFFF and code or 0xFFFD) or nil
  end
  return table.concat(letters)
end

--- An entry of an archive, as a Container gives it. An array with no axes is a number or a string.
---@param input Input
---@param bare boolean?
---@return any, integer[]?
function npy.value(input, bare)
  local array = array_of(input)
  if not array.kind then
    local is_text = #array.axes == 0 and string.find(array.descr or "", "^[<>]U%d+$") and input.size < LONGEST_TEXT
    return is_text and text_of(input, array) or nil
  elseif #array.axes > 0 then
    return bare or decode(input, array), array.axes
  elseif array.kind == "i" then
    return (string.unpack((array.big_endian and ">i" or "<i") .. array.width,
      core.bytes(input.file, input.start + array.offset, array.width)))
  end
  return decode(input, array)[1]
end

---@param descr string
---@param shape string
---@param data string
---@return string
local function file_of(descr, shape, data)
  local header = string.format("{'descr': '%s%s', 'fortran_order': True, 'shape': (%s), }", NATIVE, descr, shape)
  header = header .. string.rep(" ", -(#header + 11) % 64) .. "\n" -- the data starts on a multiple of 64
  return MAGIC .. string.pack("<BBs2", 1, 0, header) .. data
end

---@param A smt.Matrix|smt.Scalar|string a string is ASCII
---@return string
function npy.write(A)
  if type(A) == "string" then
    return file_of("U" .. #A, "", (string.gsub(A, ".", function(byte) return string.pack("I4", string.byte(byte)) end)))
  elseif math.type(A) == "integer" then
    return file_of("i8", "", string.pack("i8", A))
  elseif getmetatable(A) ~= "smt.matrix" then
    return math.type(A) and file_of("f8", "", string.pack("d", A)) or file_of("c16", "", string.pack("dd", A.re, A.im))
  end
  local size = (A:isa("single") and 4 or 8) * (A:isreal() and 1 or 2)
  return file_of((A:isreal() and "f" or "c") .. size, string.format("%d, %d", A:size()), A:tobytes())
end

return npy
