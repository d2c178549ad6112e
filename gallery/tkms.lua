local kit = require "smt.gallery_kit"

return {
  summary = "Kac-Murdock-Szego matrix: t(-k) = rho^k and t(k) = conj(rho)^k. rho may be complex. "
    .. "For abs(rho) < 1 it is positive definite, with a tridiagonal inverse.",
  usage = "tkms(n, rho = 0.5)",
  ---@param n integer
  ---@param rho? Scalar
  ---@return smt.Matrix
  build = function(n, rho)
    rho = kit.scalar(rho, "rho", 0.5)
    local below = math.type(rho) and rho or rho:conj()
    return kit.hermitian(kit.count(n, "n"), function(k) return below ^ k end)
  end,
}
