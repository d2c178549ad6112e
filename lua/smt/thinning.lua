-- Fewer points for a plot that looks the same.
local smt = require("smt.core").public

local thinning = {}

local STRIPS = 1600 -- two to a pixel
local CELLS = 400 -- on a side; a point is wider than one

--- The last index at which the ascending `x` is at most `bound`.
---@param x smt.Matrix
---@param bound number
---@return integer
local function last_within(x, bound)
  local low, high = 0, #x
  while low < high do
    local middle = (low + high + 1) // 2
    if x[middle] <= bound then
      low = middle
    else
      high = middle - 1
    end
  end
  return low
end

--- Where each strip ends: at even steps across the picture, or along a curve that turns back.
---@param x smt.Matrix
---@param logarithmic boolean?
---@return integer[]
local function strip_ends(x, logarithmic)
  local first = x:isnan():argmin() -- a logarithmic axis hides the start
  local place = (logarithmic and x:log() or x)(smt.range(first, -1))
  place = place[1] > place[#place] and -place or place
  local ascends, ends = #place > 1 and place:diff():ge(0):min() == 1, {}
  for strip = 1, STRIPS do
    local share = strip / STRIPS
    ends[strip] = ascends and first - 1 + last_within(place, (1 - share) * place[1] + share * place[#place])
      or #x * strip // STRIPS
  end
  ends[STRIPS] = #x
  return ends
end

--- The columns x and y. Each strip keeps its extremes in both, and is a gap only if it is all gap.
---@param x smt.Matrix
---@param y smt.Matrix
---@param logarithmic boolean? whether the x axis is
---@return smt.Matrix
function thinning.curve(x, y, logarithmic)
  if #x <= 4 * STRIPS then
    return smt.hcat(x, y)
  end
  local kept, done = {}, 0
  for _, last in ipairs(strip_ends(x, logarithmic)) do
    if last > done then
      local strip = smt.range(done + 1, last)
      local across, up = x(strip) + 0 * y(strip), y(strip) + 0 * x(strip)
      local picks = { across:argmin(), across:argmax(), up:argmin(), up:argmax() }
      table.sort(picks)
      for _, pick in ipairs(picks) do
        kept[#kept + 1] = kept[#kept] ~= done + pick and done + pick or nil
      end
      done = last
    end
  end
  return smt.hcat(x(kept), y(kept))
end

--- The cell of each value, from 0, or NaN.
---@param values smt.Matrix
---@param logarithmic boolean?
---@return smt.Matrix
local function cells_of(values, logarithmic)
  values = (logarithmic and values:log() or values) / 2
  return ((values - values:min()) / math.max(values:max() - values:min(), 1e-300) * (CELLS - 1)):round()
end

--- The columns x and y, with one point from each cell of the picture that has any.
---@param x smt.Matrix
---@param y smt.Matrix
---@param logx boolean?
---@param logy boolean?
---@return smt.Matrix
function thinning.points(x, y, logx, logy)
  if #x <= 4 * STRIPS then
    return smt.hcat(x, y)
  end
  local cells, seen, kept = cells_of(x, logx) * CELLS + cells_of(y, logy), {}, { 1 }
  for k = 2, #cells do
    local cell = cells[k]
    if cell >= 0 and not seen[cell] then
      seen[cell], kept[#kept + 1] = true, k
    end
  end
  return smt.hcat(x(kept), y(kept))
end

--- The rows of a curve that have a gap or an end on both sides, if there are any.
---@param curve smt.Matrix
---@return smt.Matrix?
function thinning.isolated(curve)
  local gaps, rows = smt.vcat(1, curve(":", 1):isnan():maximum(curve(":", 2):isnan()), 1), {}
  for k = 1, curve:size(1) do
    rows[#rows + 1] = gaps[k] == 1 and gaps[k + 1] == 0 and gaps[k + 2] == 1 and k or nil
  end
  return rows[1] and curve(rows, ":")
end

---@param A smt.Matrix
---@param count integer
---@return smt.Matrix means of so many rows each; the last row fills up the last group
local function merge_rows(A, count)
  local rows, cols = A:size()
  local groups = (rows + count - 1) // count
  return A(smt.range(1, groups * count):minimum(rows), ":"):reshape(count, groups * cols):mean(1):reshape(groups, cols)
end

--- The means of blocks of `down` rows and `across` columns.
---@param A smt.Matrix
---@param down integer
---@param across integer
---@return smt.Matrix
function thinning.image(A, down, across)
  A = down > 1 and merge_rows(A, down) or A
  return across > 1 and merge_rows(A:transpose(), across):transpose() or A
end

return thinning
