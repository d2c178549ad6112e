local kit = require "smt.gallery_kit"

return {
  summary = "Prolate matrix: t(0) = 2 w and t(k) = sin(2 pi w k) / (pi k). "
    .. "For 0 < w < 1/2 it is positive definite and very ill conditioned.",
  usage = "tprolate(n, w = 0.25)",
  ---@param n integer
  ---@param w? number
  ---@return smt.Matrix
  build = function(n, w)
    n, w = kit.count(n, "n"), kit.real(w, "w", 0.25)
    return kit.hermitian(n, function(k) return k == 0 and 2 * w or math.sin(2 * math.pi * w * k) / (math.pi * k) end)
  end,
}
