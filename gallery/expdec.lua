local kit = require "smt.gallery_kit"

local exp = math.exp

--- The ratio of the symbol at 0 and at pi: (sinh s + s) / (sinh s - s) times coth(s / 2)^2.
---@param s number
---@return number
local function condition_limit(s)
  if s > 50 then
    return 1.0
  end
  local excess, term, k = 0, s, 1 -- sinh s - s, by its series, which does not cancel
  repeat
    term, k = term * s * s / ((k + 1) * (k + 2)), k + 2
    excess = excess + term
  until term <= excess * 1e-17
  local sinh = s + excess
  return (sinh + s) / excess * ((math.sqrt(1 + sinh ^ 2) + 1) / sinh) ^ 2
end

return {
  summary = "Exponential decay: t(k) = (1 + s abs(k)) exp(-s abs(k)) / s, for s > 0. "
    .. "The second result is the limit of the condition number as n grows.",
  usage = "expdec(n, s = 1)",
  ---@param n integer
  ---@param s? number
  ---@return smt.Matrix, number
  build = function(n, s)
    n, s = kit.count(n, "n"), kit.positive(s, "s", 1)
    return kit.hermitian(n, function(k) return (1 + s * k) * exp(-s * k) / s end), condition_limit(s)
  end,
}
