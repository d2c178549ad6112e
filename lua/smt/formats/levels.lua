-- An image as the whole grey levels that PGM and PNG files hold.
local arguments = require "smt.arguments"
local core = require "smt.core"

local DEEPEST = 65535

--- 16 bits only for an image that plainly has them, not for the overshoot of a filtered 8-bit one.
---@param image smt.Matrix
---@return integer
local function default_maxval(image)
  return not image:isempty() and image(":"):max() > 255 and image == image:round() and DEEPEST or 255
end

--- The rows as big-endian integers, of two bytes if maxval needs them. Warns if a pixel changes.
---@param image smt.Matrix
---@param given any the option `maxval`
---@return string pixels, integer maxval
local function encode(image, given)
  if not image:isreal() then
    core.fail("smt.write", string.format("the %d x %d image must be real", image:size()))
  end
  local maxval = given == nil and default_maxval(image) or arguments.integer(given)
  if not maxval or maxval < 1 or maxval > DEEPEST then
    core.fail("smt.write", string.format("maxval must be from 1 to %d, not %s", DEEPEST, arguments.describe(given)))
  end
  local pixels, changed = core.encode_levels(image, maxval)
  if changed > 0 then
    core.warn("smt.write", string.format("%d pixels were rounded or clipped to the levels 0 to %d", changed, maxval))
  end
  return pixels, maxval
end

return { encode = encode, DEEPEST = DEEPEST }
