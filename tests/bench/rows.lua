-- The benchmark's rows. Calling this list adds one.
--
-- `measure` returns our time and the peer's. The target is a speed-up, or with `at_most` a cost.
return setmetatable({}, {
  __call = function(rows, name, peer, target, measure, at_most)
    rows[#rows + 1] = { name = name, peer = peer, target = target, measure = measure, at_most = at_most }
  end,
})
