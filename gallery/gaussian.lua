local kit = require "smt.gallery_kit"

---@param s number
---@return number
local function condition_limit(s)
  local product, j = 1, 1
  repeat
    local v = math.exp(-(j - 0.5) * s)
    product, j = product * (1 + v) / (1 - v), j + 1
  until v < 1e-17 or product == math.huge
  return product ^ 2
end

return {
  summary = "Gaussian matrix: t(k) = sqrt(s / (2 pi)) exp(-s k^2 / 2), for s > 0. "
    .. "The second result is the limit of the condition number as n grows.",
  usage = "gaussian(n, s = 1)",
  ---@param n integer
  ---@param s? number
  ---@return smt.Matrix, number
  build = function(n, s)
    n, s = kit.count(n, "n"), kit.positive(s, "s", 1)
    local height = math.sqrt(s / (2 * math.pi))
    return kit.hermitian(n, function(k) return height * math.exp(-s * k * k / 2) end), condition_limit(s)
  end,
}
