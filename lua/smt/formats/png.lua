-- PNG images, as levels of 8 or 16 bits: grey, or one channel of a colour image.
local arguments = require "smt.arguments"
local core = require "smt.core"
local levels = require "smt.formats.levels"

local png = { write_options = { maxval = true }, has_channels = true }

---@param input Input
---@param options ReadOptions
---@return smt.Matrix
function png.read(input, options)
  return core.read_png(input.file, options.channel)
end

---@param input Input
---@return FileInfo
function png.describe(input)
  local rows, cols, channels = core.png_sizes(input.file)
  return { rows = rows, cols = cols, channels = channels > 1 and channels or nil }
end

--- The three channels side by side in each pixel.
---@param channels table
---@return smt.Matrix
function png.interleave(channels)
  local planes = {}
  arguments.options("smt.write", channels, { red = true, green = true, blue = true })
  for k, name in ipairs { "red", "green", "blue" } do
    planes[k] = core.operand(channels[name], "smt.write", name, true)
    if planes[k]:size(1) ~= planes[1]:size(1) or planes[k]:size(2) ~= planes[1]:size(2) then
      core.fail("smt.write", string.format("sizes disagree: red is %d x %d, and %s is %d x %d", planes[1]:size(1),
        planes[1]:size(2), name, planes[k]:size()))
    end
  end
  local rows, cols = planes[1]:size()
  return core.public.vcat(table.unpack(planes)):reshape(rows, 3 * cols)
end

---@param image smt.Matrix
---@param options table
---@param _ string
---@param colour boolean? whether the image is interleaved
---@return string
function png.write(image, options, _, colour)
  if options.maxval ~= nil and options.maxval ~= 255 and options.maxval ~= levels.DEEPEST then
    core.fail("smt.write", "the maxval of a PNG image must be 255 or 65535, not " .. arguments.describe(options.maxval))
  end
  return core.encode_png(levels.encode(image, options.maxval), image:size(1), image:size(2) // (colour and 3 or 1),
    colour)
end

return png
