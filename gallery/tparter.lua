local kit = require "smt.gallery_kit"

return {
  summary = "Parter matrix: t(k) = 1 / (k + 1/2). Most singular values are near pi.",
  usage = "tparter(n)",
  ---@param n integer
  ---@return smt.Matrix
  build = function(n)
    n = kit.count(n, "n")
    return kit.from_diagonals(n, n, function(k) return 1 / (k + 0.5) end)
  end,
}
