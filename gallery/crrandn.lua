local kit = require "smt.gallery_kit"
local smt = require "smt"

return {
  summary = 'Circulant whose first column is standard normal. "c" adds an independent imaginary part.',
  usage = 'crrandn(n [, "c"])',
  ---@param n integer
  ---@param flag? string
  ---@return smt.Matrix
  build = function(n, flag)
    return smt.circulant(kit.random(smt.randn, kit.count(n, "n"), flag))
  end,
}
