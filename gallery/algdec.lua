local kit = require "smt.gallery_kit"

return {
  summary = "Algebraic decay: t(k) = 2 pi / (s (4 s^2 + k^2)), for s > 0. "
    .. "The second result is the limit of the condition number as n grows.",
  usage = "algdec(n, s = 1)",
  ---@param n integer
  ---@param s? number
  ---@return smt.Matrix, number
  build = function(n, s)
    n, s = kit.count(n, "n"), kit.positive(s, "s", 1)
    local T = kit.hermitian(n, function(k) return 2 * math.pi / (s * (4 * s ^ 2 + k ^ 2)) end)
    return T, (math.exp(2 * math.pi * s) + math.exp(-2 * math.pi * s)) / 2
  end,
}
