local kit = require "smt.gallery_kit"
local smt = require "smt"

return {
  summary = "Hansen's rank-deficient matrix: T(i, j) = s(n + i - j), where s(l) is the sum of "
    .. "a(q) sin(l w(q) + phi(q)), plus normal noise of the given deviation. This is the definition of tprkdef "
    .. "in version 1.0 of the Matlab toolbox, and that name works too.",
  usage = "tphans(m = 122, n = 7, noise = 0, a = {1, 0.4}, w = {pi/10, pi/3}, phi = {0, pi/4})",
  ---@param m? integer
  ---@param n? integer
  ---@param noise? number
  ---@param a? number[]
  ---@param w? number[]
  ---@param phi? number[]
  ---@return smt.Matrix
  build = function(m, n, noise, a, w, phi)
    m, n, noise = kit.count(m, "m", 122), kit.count(n, "n", 7), kit.real(noise, "noise", 0)
    a, w, phi = a or { 1, 0.4 }, w or { math.pi / 10, math.pi / 3 }, phi or { 0, math.pi / 4 }
    a, w, phi = kit.lists("a, w and phi", a, w, phi)
    return kit.from_diagonals(m, n, function(k)
      local sum = noise == 0 and 0 or noise * smt.randn(1)[1]
      for q = 1, #a do
        sum = sum + a[q] * math.sin((n + k) * w[q] + phi[q])
      end
      return sum
    end)
  end,
}
