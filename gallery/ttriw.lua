local kit = require "smt.gallery_kit"

return {
  summary = "Wilkinson's upper triangular matrix: t(0) = 1 and t(-1) = ... = t(-K) = a.",
  usage = "ttriw(n or {m, n}, a = -1, K = n - 1)",
  ---@param size integer|integer[]
  ---@param a? Scalar
  ---@param K? integer
  ---@return smt.Matrix
  build = function(size, a, K)
    size = type(size) == "table" and size or { size }
    local m = kit.count(size[1], "the size")
    local n = kit.count(size[2], "the size", m)
    a, K = kit.scalar(a, "a", -1), kit.count(K, "K", math.max(0, n - 1))
    return kit.from_diagonals(m, n, function(k) return k == 0 and 1 or k < 0 and k >= -K and a or 0 end)
  end,
}
