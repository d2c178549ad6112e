-- Removes Gaussian blur from a grey image, and writes deblurred.pgm.
--   lua5.4 deblur.lua [IMAGE.pgm [BLUR_RADIUS [DAMP]]]
-- The default is an image that this script draws, blurs and saves as blurred.pgm.
local smt = require "smt"

local sigma, damp = tonumber(arg[2]) or 2.5, tonumber(arg[3]) or 0.01

local reach = math.ceil(4 * sigma)
local bell = smt.vector(2 * reach + 1, function(i) return math.exp(-((i - reach - 1) / sigma) ^ 2 / 2) end)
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

--- Indices out and back, which make an image periodic without a jump at its edges.
---@param n integer
---@return userdata
local function mirrored(n)
  return smt.vector(2 * n, function(i) return math.min(i, 2 * n + 1 - i) end)
end

local rows, cols = blurred:size()
local blur = smt.circulant2(kernel, 2 * rows, 2 * cols)
local solution = blur:solve(blurred(mirrored(rows), mirrored(cols))(":"), { damp = damp })
local white = math.max(255, blurred(":"):max())
local restored = solution:reshape(2 * rows, 2 * cols)(smt.range(1, rows), smt.range(1, cols))
  :map(function(level) return math.min(math.max(level, 0), white) end):round()
smt.write("deblurred.pgm", restored)

print(("wrote deblurred.pgm, %d x %d"):format(rows, cols))
if sharp then
  print(("relative error: %.2f blurred, %.2f deblurred"):format((blurred - sharp):norm("fro") / sharp:norm("fro"),
    (restored - sharp):norm("fro") / sharp:norm("fro")))
end
