local kit = require "smt.gallery_kit"
local smt = require "smt"

return {
  summary = 'Toeplitz matrix whose diagonals are uniform on (0, 1). "c" adds an independent imaginary part.',
  usage = 'tprand(m [, n = m] [, "c"])',
  ---@param m integer
  ---@param n? integer|string
  ---@param flag? string
  ---@return smt.Matrix
  build = function(m, n, flag)
    return kit.random_toeplitz(smt.rand, m, n, flag)
  end,
}
