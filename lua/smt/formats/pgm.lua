-- Netpbm's grey images, binary (P5) and plain (P2). An entry is a grey level from 0 to maxval.
local arguments = require "smt.arguments"
local core = require "smt.core"
local levels = require "smt.formats.levels"

local pgm = { write_options = { maxval = true, plain = true } }

local LEVELS_PER_LINE = 11 -- plain lines may have 70 characters

--- The next word and the position after it, past spaces and comments.
---@param bytes string
---@param position integer
---@return string, integer
local function next_word(bytes, position)
  position = string.match(bytes, "^%s*()", position)
  while string.sub(bytes, position, position) == "#" do
    position = string.match(bytes, "^[^\r\n]*%s*()", position)
  end
  return string.match(bytes, "^([^%s#]*)()", position)
end

---@param word string
---@return integer?
local function natural(word)
  return #word <= 10 and string.find(word, "^%d+$") and tonumber(word) or nil
end

---@param bytes string
---@param position integer
---@param rows integer
---@param cols integer
---@param fail Fail
---@return smt.Matrix
local function read_plain(bytes, position, rows, cols, fail)
  if (rows + 0.0) * cols > (#bytes - position + 1) / 2 then
    fail("the header promises %d x %d pixels, more than the file holds", rows, cols)
  end
  local word
  local image = core.public.matrix(rows, cols, function(i, j)
    word, position = next_word(bytes, position)
    return natural(word) or fail("the pixel in row %d, column %d is %s", i, j,
      word == "" and "missing" or arguments.describe(word) .. ", not a grey level")
  end)
  if next_word(bytes, position) ~= "" then
    fail("there is more data than the %d x %d pixels of the header", rows, cols)
  end
  return image
end

---@param bytes string
---@param position integer just after maxval
---@param rows integer
---@param cols integer
---@param depth integer bytes per pixel
---@param fail Fail
---@return smt.Matrix
local function read_binary(bytes, position, rows, cols, depth, fail)
  local start = (string.match(bytes, "^#[^\r\n]*()", position) or position) + 1
  local promised, present = (rows + 0.0) * cols * depth, #bytes - start + 1
  if present == promised + 1 and string.sub(bytes, start - 1, start) == "\r\n" then
    start = start + 1 -- a header written in text mode on Windows
  elseif promised > present or not string.find(bytes, "^%s*$", start + promised) then
    fail("the header promises %d x %d pixels in %.0f bytes, but the data has %d", rows, cols, promised,
      math.max(0, present))
  end
  return core.decode(bytes, start - 1, rows, cols, "u", depth, true, true)
end

---@param bytes string
---@param fail Fail
---@return integer rows, integer cols, integer maxval, boolean plain, integer position
local function header_of(bytes, fail)
  local magic, position = next_word(bytes, string.match(bytes, "^\xEF\xBB\xBF()") or 1)
  if magic ~= "P2" and magic ~= "P5" then
    fail("this is not a grey PGM image: it starts with neither P2 nor P5; convert it to PNG")
  end
  local header = {}
  for k, name in ipairs { "width", "height", "maxval" } do
    local word
    word, position = next_word(bytes, position)
    header[k] = natural(word) or fail("the %s is %s", name, word == "" and "missing" or "not a whole number in range")
  end
  local cols, rows, maxval = table.unpack(header)
  if maxval < 1 or maxval > levels.DEEPEST then
    fail("maxval must be from 1 to %d, not %d", levels.DEEPEST, maxval)
  end
  return rows, cols, maxval, magic == "P2", position
end

---@param input Input
---@return FileInfo
function pgm.describe(input)
  local rows, cols = header_of(core.bytes(input.file, 0, 1 << 20), input.fail)
  return { rows = rows, cols = cols }
end

---@param input Input
---@return smt.Matrix
function pgm.read(input)
  local bytes, fail = core.bytes(input.file, 0, input.size), input.fail
  local rows, cols, maxval, plain, position = header_of(bytes, fail)
  local image = plain and read_plain(bytes, position, rows, cols, fail)
    or read_binary(bytes, position, rows, cols, maxval > 255 and 2 or 1, fail)
  if not image:isempty() and image(":"):max() > maxval then
    fail("a pixel of %.0f is above the maxval of %d", image(":"):max(), maxval)
  end
  return image
end

---@param image smt.Matrix
---@param options table
---@return string
function pgm.write(image, options)
  local rows, cols = image:size()
  local pixels, maxval = levels.encode(image, options.maxval)
  if options.plain then
    local count = 0
    pixels = string.gsub(pixels, maxval > 255 and ".." or ".", function(level)
      count = count + 1
      local ends_line = count % cols % LEVELS_PER_LINE == 0
      return string.unpack(">I" .. #level, level) .. (ends_line and "\n" or " ")
    end)
  end
  return string.format("%s\n%d %d\n%d\n", options.plain and "P2" or "P5", cols, rows, maxval) .. pixels
end

return pgm
