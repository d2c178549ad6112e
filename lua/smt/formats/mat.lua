-- Matlab's .mat files. Version 7.3 is HDF5 behind the header of version 5.
local core = require "smt.core"
local elements = require "smt.formats.mat_elements"
local mat4 = require "smt.formats.mat4"
local variables = require "smt.formats.variables"

local TEXT = 116 -- the bytes of the header that are free text
local SEAL = "MATLAB 5.0 MAT-file, written by smt: %d bytes, CRC-32 %08x"

--- The format itself would not show a changed number, or a cut between two variables. What another
--- program has appended is left alone.
---@param input Input
---@param header string
local function check_seal(input, header)
  local size, sum = string.match(header, "^MATLAB 5%.0 MAT%-file, written by smt: (%d+) bytes, CRC%-32 (%x+)")
  size = size and tonumber(size)
  if size and size > input.size then
    input.fail("the .mat file is cut short: it has %d of its %.0f bytes", input.size, size)
  elseif size and core.has_zlib()
    and core.checksum(input.file, TEXT, math.max(0, size - TEXT)) ~= tonumber(sum, 16) then
    input.fail("the .mat file is damaged: its checksum is wrong")
  end
end

---@param input Input
---@return Container
local function open(input)
  local header = core.bytes(input.file, 0, elements.HEADER)
  if mat4.header(header) then
    return mat4.open(input)
  elseif #header < elements.HEADER then
    input.fail("the .mat file is cut short")
  end
  local version = string.sub(header, -4)
  if not core.has_mat() then
    core.list_mat(input.file) -- which raises, and names the package
  elseif version == "\0\2IM" or version == "\2\0MI" then
    return { names = core.list_mat(input.file), has_scalars = false,
      get = function(name, bare) return core.read_mat(input.file, name, bare) end }
  elseif version ~= "\0\1IM" and version ~= "\1\0MI" then
    input.fail("the .mat file is damaged, or of a version after 7.3")
  end
  check_seal(input, header)
  local names, openers = elements.list(input)
  local function get(name, bare)
    local alone = openers[name]()
    if alone then
      local value, shape = core.read_mat(alone.file, nil, bare)
      core.close(alone.file)
      return value, shape
    end
  end
  return { names = names, get = get, has_scalars = false }
end

---@param fields Fields
---@return Fields
local function with_exact_numbers(fields)
  for k = 2, #fields, 2 do
    if math.type(fields[k]) == "integer" and fields[k] + 0.0 ~= fields[k] then
      core.fail("smt.save", string.format("the integer %s is too long for Matlab's doubles; use .npz", fields[k - 1]))
    end
  end
  return fields
end

---@param fields Fields
---@return string
local function encode(fields)
  local bytes = core.encode_mat(with_exact_numbers(fields))
  if not core.has_zlib() then
    return bytes
  end
  local seal = string.format(SEAL, #bytes, core.checksum(bytes, TEXT, #bytes - TEXT))
  return seal .. string.rep(" ", TEXT - #seal) .. string.sub(bytes, TEXT + 1)
end

return variables.format(open, encode)
