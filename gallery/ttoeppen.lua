local kit = require "smt.gallery_kit"

return {
  summary = "Sparse pentadiagonal matrix: t(2), t(1), t(0), t(-1), t(-2) = a, b, c, d, e.",
  usage = "ttoeppen(n, a = 1, b = -10, c = 0, d = 10, e = 1)",
  ---@param n integer
  ---@param a? Scalar
  ---@param b? Scalar
  ---@param c? Scalar
  ---@param d? Scalar
  ---@param e? Scalar
  ---@return smt.Matrix
  build = function(n, a, b, c, d, e)
    return kit.banded(kit.count(n, "n"), {
      [2] = kit.scalar(a, "a", 1),
      [1] = kit.scalar(b, "b", -10),
      [0] = kit.scalar(c, "c", 0),
      [-1] = kit.scalar(d, "d", 10),
      [-2] = kit.scalar(e, "e", 1),
    })
  end,
}
