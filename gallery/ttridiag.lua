local kit = require "smt.gallery_kit"

return {
  summary = "Sparse tridiagonal matrix: t(1), t(0), t(-1) = c, d, e. The default is the second difference.",
  usage = "ttridiag(n, c = -1, d = 2, e = -1)",
  ---@param n integer
  ---@param c? Scalar
  ---@param d? Scalar
  ---@param e? Scalar
  ---@return smt.Matrix
  build = function(n, c, d, e)
    return kit.banded(kit.count(n, "n"), {
      [1] = kit.scalar(c, "c", -1),
      [0] = kit.scalar(d, "d", 2),
      [-1] = kit.scalar(e, "e", -1),
    })
  end,
}
