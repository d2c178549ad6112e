-- Removes Gaussian blur from a PNG or PGM image, and writes deblurred.png, in its colours, or deblurred.pgm.
--   lua5.4 deblur.lua [IMAGE [SIGMA [DAMP]]]
-- SIGMA is the standard deviation of the blur, in pixels.
-- The default is an image that this script draws, blurs and saves as blurred.pgm.
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local data = require "data"
local smt = require "smt"

local sigma, damp = tonumber(arg[2]) or 2.5, tonumber(arg[3])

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

local info = arg[1] and smt.fileinfo(arg[1]) or {}
local blurred = arg[1] and smt.read(arg[1]) -- in grey
local sharp = not blurred and smt.matrix(256, 384, scene)
if sharp then
  blurred = (smt.toeplitz2(kernel, sharp:size()) * sharp(":")):reshape(sharp:size()):round()
  smt.write("blurred.pgm", blurred)
end

local rows, cols = blurred:size()
local blur = smt.toeplitz2(kernel, rows, cols, { boundary = "reflect" })
-- Cross-validation aims to predict the blurred picture, and the sharp one needs more damping. It also takes
-- a photograph's edges, which are no mirrors, for detail; hence the floor.
damp = damp or math.max(2.5 * select(2, blur:solve(blurred(":"), { damp = "gcv" })).damp, 0.03)

---@param image smt.Matrix
---@return smt.Matrix
local function restore(image)
  local mean = image(":"):mean() -- which damping would dim
  local levels = blur:solve(image(":") - mean, { damp = damp }):reshape(rows, cols) + mean
  return levels:clip(0, math.max(255, image(":"):max())):round()
end

local restored, colours = restore(blurred), info.channels and {}
for _, channel in ipairs(colours and { "red", "green", "blue" } or {}) do
  colours[channel] = restore(smt.read(arg[1], { channel = channel }))
end
local output = "deblurred." .. (info.format == "png" and "png" or "pgm")
smt.write(output, colours or restored)

print(("wrote %s, %d x %d, with damp = %.2g"):format(output, rows, cols, damp))
if sharp then
  print(("relative error: %.2f blurred, %.2f deblurred"):format((blurred - sharp):norm("fro") / sharp:norm("fro"),
    (restored - sharp):norm("fro") / sharp:norm("fro")))
end
data.draw({ title = "before and after", xlabel = "column", ylabel = "row", file = "deblur.png" },
  smt.hcat(blurred, restored))
