-- The largest eigenvalues of the Kac-Murdock-Szego matrix: (1 - r^2) / (1 - 2 r cos t + r^2), at the
-- roots t of sin((n + 1) t) - 2 r sin(n t) + r^2 sin((n - 1) t).
local smt = require "smt"

return function(n, r, count)
  local function equation(t)
    return math.sin((n + 1) * t) - 2 * r * math.sin(n * t) + r * r * math.sin((n - 1) * t)
  end
  return smt.vector(count, function(k)
    local low, high = (k - 0.5) * math.pi / n, k * math.pi / (n + 1)
    for _ = 1, 60 do
      local middle = (low + high) / 2
      if equation(middle) * equation(low) > 0 then
        low = middle
      else
        high = middle
      end
    end
    return (1 - r * r) / ((1 - r) ^ 2 + 4 * r * math.sin(low / 2) ^ 2)
  end)
end
