-- NumPy's .npy: a magic string, a version, a Python dictionary, then the raw entries.
local arguments = require "smt.arguments"
local core = require "smt.core"

local npy = { read_options = { column = true }, write_options = {} }

local MAGIC = "\x93NUMPY"
local NATIVE = string.pack("=I2", 1) == "\1\0" and "<" or ">"
local LONGEST_HEADER = 1 << 16
local SIZES = { b = " 1 ", i = " 1 2 4 8 ", u = " 1 2 4 8 ", f = " 2 4 8 ", c = " 8 16 " }

---@alias Fail fun(message: string, ...: any)

---@param bytes string
---@param fail Fail
---@return string header, integer data_start
local function split(bytes, fail)
  if #bytes < 12 or bytes:sub(1, #MAGIC) ~= MAGIC then
    fail("this is not a .npy file")
  end
  local version = bytes:byte(7)
  if version < 1 or version > 3 then
    fail("version %d of the .npy format is unknown", version)
  end
  local length, start = string.unpack(version == 1 and "<I2" or "<I4", bytes, 9)
  if length > LONGEST_HEADER or start + length - 1 > #bytes then
    fail("the header claims %d bytes in a file of %d", length, #bytes)
  end
  return bytes:sub(start, start + length - 1), start + length
end

---@param header string
---@param fail Fail
---@return integer rows, integer cols
local function shape_of(header, fail)
  local sizes = {}
  local tuple = header:match("shape['\"]%s*:%s*%(([^)]*)%)") or fail("the header has no shape")
  for word in tuple:gmatch("[^,%s]+") do
    local size = word:find("^%d+L?$") and math.tointeger(tonumber(word:match("%d+")))
    sizes[#sizes + 1] = size and size <= 1 << 53 and size
      or fail("the shape has the impossible size %s", word:sub(1, 30))
  end
  if #sizes > 2 then
    fail("the array has %d dimensions, and a matrix at most 2", #sizes)
  end
  return sizes[1] or 1, sizes[2] or 1
end

---@param bytes string
---@param options table
---@param fail Fail
---@return userdata
function npy.read(bytes, options, fail)
  local header, start = split(bytes, fail)
  local descr = header:match("descr['\"]%s*:%s*['\"]([^'\"]*)") or fail("the array is not one of plain numbers")
  local order, kind, size = descr:match("^([<>|=]?)(%a)(%d%d?)$")
  if not (SIZES[kind] and SIZES[kind]:find(" " .. size .. " ")) then
    fail("the element type %s is not a float, complex, integer or boolean one of up to 64 bits",
      arguments.describe(descr))
  end
  local fortran = header:match("fortran_order['\"]%s*:%s*(%a+)")
  if fortran ~= "True" and fortran ~= "False" then
    fail("the header does not give the layout")
  end
  local rows, cols = shape_of(header, fail)
  local promised, present = (rows + 0.0) * cols * size, #bytes - start + 1
  if promised ~= present then
    fail("the header promises %d x %d entries in %.0f bytes, but the data has %d", rows, cols, promised, present)
  end
  local big_endian = order == ">" or (order ~= "<" and NATIVE == ">")
  local A = core.decode(bytes:sub(start), rows, cols, kind, tonumber(size), big_endian, fortran == "False")
  local column = options.column and arguments.integer(options.column)
  if options.column ~= nil and not (column and column >= 1 and column <= cols) then
    fail("the %d x %d array has no column %s", rows, cols, arguments.describe(options.column))
  end
  return column and A(":", column) or A
end

---@param A userdata
---@return string
function npy.write(A)
  local size = (A:isa("single") and 4 or 8) * (A:isreal() and 1 or 2)
  local header = ("{'descr': '%s%s%d', 'fortran_order': True, 'shape': (%d, %d), }"):format(NATIVE,
    A:isreal() and "f" or "c", size, A:size())
  header = header .. (" "):rep(-(#header + 11) % 64) .. "\n" -- the data starts on a multiple of 64
  return MAGIC .. string.pack("<BBs2", 1, 0, header) .. A:tobytes()
end

return npy
