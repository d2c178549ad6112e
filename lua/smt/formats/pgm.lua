-- Netpbm's grey images, binary (P5) and plain (P2). An entry is a grey level from 0 to maxval.
local arguments = require "smt.arguments"
local core = require "smt.core"

local pgm = { read_options = {}, write_options = { maxval = true, plain = true } }

local DEEPEST = 65535
local LEVELS_PER_LINE = 11 -- plain lines may have 70 characters

--- The next word and the position after it, past spaces and comments.
---@param bytes string
---@param position integer
---@return string, integer
local function next_word(bytes, position)
  position = bytes:match("^%s*()", position)
  while bytes:sub(position, position) == "#" do
    position = bytes:match("^[^\r\n]*%s*()", position)
  end
  return bytes:match("^([^%s#]*)()", position)
end

---@param word string
---@return integer?
local function natural(word)
  return #word <= 10 and word:find("^%d+$") and tonumber(word) or nil
end

---@param bytes string
---@param position integer
---@param rows integer
---@param cols integer
---@param fail Fail
---@return userdata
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
---@return userdata
local function read_binary(bytes, position, rows, cols, depth, fail)
  local start = (bytes:match("^#[^\r\n]*()", position) or position) + 1
  local promised, present = (rows + 0.0) * cols * depth, #bytes - start + 1
  if present == promised + 1 and bytes:sub(start - 1, start) == "\r\n" then
    start = start + 1 -- a header written in text mode on Windows
  elseif promised > present or not bytes:find("^%s*$", start + promised) then
    fail("the header promises %d x %d pixels in %.0f bytes, but the data has %d", rows, cols, promised,
      math.max(0, present))
  end
  return core.decode(bytes:sub(start, start + promised - 1), rows, cols, "u", depth, true, true)
end

---@param bytes string
---@param _ table
---@param fail Fail
---@return userdata
function pgm.read(bytes, _, fail)
  local magic, position = next_word(bytes, bytes:match("^\xEF\xBB\xBF()") or 1)
  if magic ~= "P2" and magic ~= "P5" then
    fail("this is not a grey PGM image: it starts with neither P2 nor P5")
  end
  local header = {}
  for k, name in ipairs { "width", "height", "maxval" } do
    local word
    word, position = next_word(bytes, position)
    header[k] = natural(word) or fail("the %s is %s", name, word == "" and "missing" or "not a whole number in range")
  end
  local cols, rows, maxval = table.unpack(header)
  if maxval < 1 or maxval > DEEPEST then
    fail("maxval must be from 1 to %d, not %d", DEEPEST, maxval)
  end
  local image = magic == "P2" and read_plain(bytes, position, rows, cols, fail)
    or read_binary(bytes, position, rows, cols, maxval > 255 and 2 or 1, fail)
  if not image:isempty() and image(":"):max() > maxval then
    fail("a pixel of %.0f is above the maxval of %d", image(":"):max(), maxval)
  end
  return image
end

--- 16 bits only for an image that plainly has them, not for the overshoot of a filtered 8-bit one.
---@param image userdata
---@return integer
local function default_maxval(image)
  return not image:isempty() and image(":"):max() > 255 and image == image:round() and DEEPEST or 255
end

---@param image userdata
---@param options table
---@return string
function pgm.write(image, options)
  local rows, cols = image:size()
  if not image:isreal() then
    core.fail("smt.write", ("the %d x %d image must be real"):format(rows, cols))
  end
  local maxval = options.maxval == nil and default_maxval(image) or arguments.integer(options.maxval)
  if not maxval or maxval < 1 or maxval > DEEPEST then
    core.fail("smt.write", ("maxval must be from 1 to %d, not %s"):format(DEEPEST, arguments.describe(options.maxval)))
  end
  local levels, changed = core.encode_levels(image, maxval)
  if changed > 0 then
    core.warn("smt.write", ("%d pixels were rounded or clipped to the levels 0 to %d"):format(changed, maxval))
  end
  if options.plain then
    local count = 0
    levels = levels:gsub(maxval > 255 and ".." or ".", function(level)
      count = count + 1
      local ends_line = count % cols % LEVELS_PER_LINE == 0
      return string.unpack(">I" .. #level, level) .. (ends_line and "\n" or " ")
    end)
  end
  return ("%s\n%d %d\n%d\n"):format(options.plain and "P2" or "P5", cols, rows, maxval) .. levels
end

return pgm
