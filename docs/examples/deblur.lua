-- Removes Gaussian blur from a PNG or PGM image, and writes deblurred.png or deblurred.pgm.
--   lua5.4 deblur.lua [IMAGE [SIGMA [DAMP]]]
-- SIGMA is the standard deviation of the blur, in pixels.
-- The default is an image that this script draws, blurs and saves as blurred.pgm.
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data = require "data"
local smt = require "smt"

local sigma, damp = tonumber(arg[2]) or 2.5, tonumber(arg[3]) or "gcv"

local reach = math.ceil(4 * sigma)
local bell = (smt.range(-reach, reach):power(2) / (-2 * sigma ^ 2)):exp()
local kernel = bell * bell:transpose() / bell:sum() ^ 2

--- Rings that narrow outward, beside bars that narrow downward.
---@param i integer
---@param j integer
---@return number
local function scene(i, j)
  local radius = math.sqrt((i - 128) ^ 2 + (j - 128) ^ 2)
  local ring = radius < 105 and math.sin(radius ^ 2 / 290) > 0
  local bar = j > 260 and j < 360 and i > 22 and i < 234 and math.sin(i ^ 2 / 640) > 0
  return (ring or bar) and 200 or 0
end

local blurred = arg[1] and smt.read(arg[1])
local sharp = not blurred and smt.matrix(256, 384, scene)
if sharp then
  blurred = (smt.toeplitz2(kernel, sharp:size()) * sharp(":")):reshape(sharp:size()):round()
  smt.write("blurred.pgm", blurred)
end

-- Beside its mirror images, the image is periodic without a jump at its edges.
local rows, cols = blurred:size()
local wide = smt.hcat(blurred, blurred:fliplr())
local blur = smt.circulant2(kernel, 2 * rows, 2 * cols)
local solution, info = blur:solve(smt.vcat(wide, wide:flipud())(":"), { damp = damp })
local restored = solution:reshape(2 * rows, 2 * cols)(smt.range(1, rows), smt.range(1, cols))
restored = restored:clip(0, math.max(255, blurred(":"):max())):round()
local output = "deblurred." .. (arg[1] and smt.fileinfo(arg[1]).format == "png" and "png" or "pgm")
smt.write(output, restored)

print(("wrote %s, %d x %d, with damp = %.2g"):format(output, rows, cols, info.damp or damp))
if sharp then
  print(("relative error: %.2f blurred, %.2f deblurred"):format((blurred - sharp):norm("fro") / sharp:norm("fro"),
    (restored - sharp):norm("fro") / sharp:norm("fro")))
end
data.draw({ title = "before and after", file = "deblur.png" }, smt.hcat(blurred, restored))
