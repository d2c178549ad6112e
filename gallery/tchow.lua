local kit = require "smt.gallery_kit"

return {
  summary = "Chow matrix: t(k) = a^(k + 1) for k >= -1, plus d on the diagonal. It is singular when d is 0.",
  usage = "tchow(n, a = 1, d = 0)",
  ---@param n integer
  ---@param a? Scalar
  ---@param d? Scalar
  ---@return smt.Matrix
  build = function(n, a, d)
    n, a, d = kit.count(n, "n"), kit.scalar(a, "a", 1), kit.scalar(d, "d", 0)
    return kit.from_diagonals(n, n, function(k) return k == 0 and a + d or k >= -1 and a ^ (k + 1) or 0 end)
  end,
}
