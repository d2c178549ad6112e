-- PNG images, as grey levels of 8 or 16 bits.
local arguments = require "smt.arguments"
local core = require "smt.core"
local levels = require "smt.formats.levels"

local png = { write_options = { maxval = true } }

---@param input Input
---@return smt.Matrix
function png.read(input)
  return core.read_png(input.file)
end

---@param input Input
---@return FileInfo
function png.describe(input)
  local rows, cols = core.png_sizes(input.file)
  return { rows = rows, cols = cols }
end

---@param image smt.Matrix
---@param options table
---@return string
function png.write(image, options)
  if options.maxval ~= nil and options.maxval ~= 255 and options.maxval ~= levels.DEEPEST then
    core.fail("smt.write", "the maxval of a PNG image must be 255 or 65535, not " .. arguments.describe(options.maxval))
  end
  return core.encode_png(levels.encode(image, options.maxval), image:size())
end

return png
