-- A user's script for host.c: Whittaker's smoother, which minimizes |y - signal|^2 + 100 |D y|^2 for
-- the second difference D.
local smt, signal = ...

local n = #signal
local D = smt.sparse_circulant(n, { [-1] = 1, [0] = -2, [1] = 1 })
return (smt.eye(n) + 100 * D * D):solve(signal)
