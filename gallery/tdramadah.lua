local kit = require "smt.gallery_kit"

local is_one = {
  function(k) return k >= 0 and (k % 4 == 0 or k % 4 == 3) or k == -1 or k == -3 end,
  function(k) return k == 0 or k < 0 and k % 2 == 1 end,
  function(k) return k >= 0 and k % 2 == 0 or k == -1 end,
}

return {
  summary = "Zeros and ones with a large inverse or determinant. Kind 1 has ones in the column where k mod 4 is 0 "
    .. "or 3, and the row 1 1 0 1 0 0 ... Kind 2 is upper triangular, with ones on the diagonal and the odd "
    .. "superdiagonals. Kind 3 has the column 1 0 1 0 ... and the row 1 1 0 0 ...",
  usage = "tdramadah(n, kind = 1)",
  ---@param n integer
  ---@param kind? integer
  ---@return smt.Matrix
  build = function(n, kind)
    n = kit.count(n, "n")
    local pattern = is_one[kit.count(kind, "kind", 1)] or error("kind must be 1, 2 or 3", 0)
    return kit.from_diagonals(n, n, function(k) return pattern(k) and 1 or 0 end)
  end,
}
