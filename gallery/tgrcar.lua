local kit = require "smt.gallery_kit"

return {
  summary = "Grcar matrix: t(1) = -1 and t(0) = ... = t(-K) = 1. Its eigenvalues are sensitive.",
  usage = "tgrcar(n, K = 3)",
  ---@param n integer
  ---@param K? integer
  ---@return smt.Matrix
  build = function(n, K)
    n, K = kit.count(n, "n"), kit.count(K, "K", 3)
    return kit.from_diagonals(n, n, function(k) return k == 1 and -1 or k <= 0 and k >= -K and 1 or 0 end)
  end,
}
