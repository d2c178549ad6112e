-- WAV and FLAC, with a column for each channel and samples in [-1, 1).
local core = require "smt.core"

local sound = { write_options = { rate = true, bits = true } }

local MOST_CHUNKS, MOST_CHANNELS_OF_A_ROW = 1000, 8
local LARGEST_FRAME = 4096

--- A recorder that writes to a pipe cannot go back to fill in the length. It gives about the largest,
--- which SoX rounds down to whole frames.
---@param length integer
---@return boolean
local function is_unknown(length)
  return length == 0xFFFFFFFF or length > 0x7FFFF000 - LARGEST_FRAME and length <= 0x80000000
end

--- libsndfile would read what there is of a WAV file that is cut short, and say nothing.
---@param input Input
local function check_length(input)
  local magic, offset, long = core.bytes(input.file, 0, 4), 12, nil
  for _ = 1, magic == "fLaC" and 0 or MOST_CHUNKS do
    local chunk = core.bytes(input.file, offset, 24)
    if #chunk < 8 then
      return
    end
    local name, length = string.unpack(magic == "RIFX" and ">c4I4" or "<c4I4", chunk)
    if name == "data" then
      local promised, present = long or is_unknown(length) and 0 or length, input.size - offset - 8
      return math.ult(present, promised)
        and input.fail("the header promises %d bytes of sound, but the file has %d", promised, present)
    end
    long = name == "ds64" and #chunk == 24 and string.unpack("<i8", chunk, 17) or long
    offset = offset + 8 + length + length % 2
  end
end

---@param input Input
---@return smt.Matrix
function sound.read(input)
  check_length(input)
  return core.read_sound(input.file)
end

---@param input Input
---@return FileInfo
function sound.describe(input)
  check_length(input)
  local rows, cols, rate = core.sound_facts(input.file)
  return { rows = rows, cols = cols, rate = rate }
end

---@param A smt.Matrix
---@param options table
---@param extension string
---@return string
function sound.write(A, options, extension)
  local is_one_channel = A:size(1) == 1 and A:size(2) > MOST_CHANNELS_OF_A_ROW
  local bytes, clipped = core.encode_sound(is_one_channel and A(":") or A, extension == "flac", options.rate,
    options.bits or 16)
  if clipped > 0 then
    core.warn("smt.write", string.format("%d samples were clipped to the range from -1 to 1", clipped))
  end
  return bytes
end

return sound
