-- A user's addition to the gallery.
local kit = require "smt.gallery_kit"

return {
  summary = "Harmonic decay: t(k) = 1 / (1 + abs(k)).",
  usage = "harmonic(n)",
  build = function(n)
    return kit.hermitian(kit.count(n, "n"), function(k) return 1 / (1 + k) end)
  end,
}
