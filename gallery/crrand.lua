local kit = require "smt.gallery_kit"
local smt = require "smt"

return {
  summary = 'Circulant whose first column is uniform on (0, 1). "c" adds an independent imaginary part.',
  usage = 'crrand(n [, "c"])',
  ---@param n integer
  ---@param flag? string
  ---@return smt.Matrix
  build = function(n, flag)
    return smt.circulant(kit.random(smt.rand, kit.count(n, "n"), flag))
  end,
}
