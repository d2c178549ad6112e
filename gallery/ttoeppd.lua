local kit = require "smt.gallery_kit"
local smt = require "smt"

return {
  summary = "Positive semidefinite matrix: t(k) is the sum of w(q) cos(2 pi theta(q) k) over m terms.",
  usage = "ttoeppd(n, m = n, w = rand(m), theta = rand(m))",
  ---@param n integer
  ---@param m? integer
  ---@param w? number[]
  ---@param theta? number[]
  ---@return smt.Matrix
  build = function(n, m, w, theta)
    n = kit.count(n, "n")
    m = kit.count(m, "m", n)
    w, theta = kit.lists("w and theta", w or smt.rand(m), theta or smt.rand(m))
    if #w ~= m then
      error(string.format("w and theta must have m = %d entries, not %d", m, #w), 0)
    end
    local cos = math.cos
    return kit.hermitian(n, function(k)
      local sum, angle = 0, 2 * math.pi * k
      for q = 1, m do
        sum = sum + w[q] * cos(angle * theta[q])
      end
      return sum
    end)
  end,
}
