-- Blocks, expressions, levels and channels.
local peers = require "peers"
local row = require "tests.bench.rows"
local smt = require "smt"
local timing = require "tests.bench.timing"

local function blocks()
  local column = {}
  for k = 1, 512 do
    column[k] = k ^ -0.2 * smt.gallery("tkms", 8)
  end
  return timing.solve(smt.block_toeplitz(column), smt.randn(4096))
end
local function dposv() return timing.best(peers.dposv(4096)) end
row("block Toeplitz solve, 512 blocks of order 8", "LAPACK dposv", 8, function() return blocks(), dposv() end)
row("block Toeplitz solve, 512 blocks of order 8", "SLICOT MB02ED", 1, function()
  return blocks(), timing.best(peers.slicot(512, 8))
end)
for _, m in ipairs { 200, 400 } do
  row(("form: Poisson's equation, %d x %d"):format(m, m), "SciPy spsolve", 5, function()
    return timing.smt(function()
      local L, I = smt.gallery("ttridiag", m), smt.eye(m)
      return (smt.kron(L, I) + smt.kron(I, L)):solve(smt.ones(m * m))
    end), timing.scipy("poisson", m)
  end)
end
row("form: Whittaker smoother, n = 10^6", "LAPACK dpbsv", 2, function()
  local n = 1000000
  local G, w, y = smt.gallery("ttridiag", n)(smt.range(2, n - 1), ":"):lazy(), smt.rand(n), smt.randn(n)
  local function smooth()
    return (smt.diagonal(w) + 100 * G:transpose() * G):solve(y)
  end
  for _ = 1, 4 do -- so that smt, like the peer, works in pages that it has touched
    smooth()
  end
  return timing.smt(smooth), timing.best(peers.dpbsv(n, 2))
end, true)
row("form: exp(t T) v for jump diffusion, n = 65536", "SciPy expm_multiply", 3, function()
  local payoff = smt.linspace(-1, 1, 65536):clip(0, 1)
  return timing.smt(function(T) return T:funm("exp", payoff) end,
    function() return timing.jump_diffusion(65536) end), timing.scipy("jump_diffusion", 65536)
end)
row("levels: product, 128^3, full kernel", "scipy.fft, cached spectrum", 3, function()
  return timing.product(smt.toeplitzn(smt.randn(255 ^ 3), { 128, 128, 128 }), smt.randn(1 << 21)),
    timing.scipy("volume", 128)
end)
row("levels: damped solve, reflective edges, 1024 x 1024", "scipy.fft.dctn by hand", 1.5, function()
  local bell = smt.vector(17, function(i) return math.exp(-(i - 9) ^ 2 / 8) end)
  local blur, b = smt.toeplitz2(bell * bell:transpose() / 25, 1024, 1024, { boundary = "reflect" }), smt.randn(1 << 20)
  return timing.smt(function() return blur:solve(b, { damp = 0.01 }) end),
    timing.scipy("reflective", 1024)
end, true)
local function stencil(n)
  return smt.toeplitz2({ { -0.4, -1, 0.1 }, { -0.7, 5, -0.7 }, { 0.1, -1, -0.4 } }, n, n)
end
for _, case in ipairs { { "a 3 x 3 stencil", stencil }, { "exp(-r / 10)", timing.exponential_field } } do
  local name, field = table.unpack(case)
  row("levels: logdet of " .. name .. ", 512 x 512", "SuperLU on the stencil", 1, function()
    return timing.logdet(field(512)), timing.scipy("stencil", 512)
  end)
end
row("levels: solve of exp(-r / 10), 512 x 512", "smt.pcg to the same residual", 1.3, function()
  local T, b = timing.exponential_field(512), smt.randn(1 << 18)
  local tol = select(2, T:solve(b)).residual
  return timing.solve(T, b), timing.smt(function(fresh)
    smt.pcg(fresh, b, { precond = smt.precond("optimal", fresh), tol = tol })
  end, function() return 1 * T end)
end, true)
for _, case in ipairs { { 100000, 2 }, { 10000, 4 } } do
  local n, p = table.unpack(case)
  row(("channels: solve, %d blocks of order %d"):format(n, p), "SciPy cg, block circulant", 2, function()
    return timing.solve(timing.channels(n, p), smt.randn(n * p)), timing.scipy("channels", n, p)
  end)
end
row("channels: solve and logdet at condition 1e8, 100000 blocks of order 2", "smt, scalar superfast solve", 8,
  function()
  local T, b = timing.smooth(200000, 4) + 2e-7 * smt.eye(200000), smt.randn(200000)
  local lags = T(smt.range(1, 100000), 1):full()
  local both = smt.block_toeplitz(smt.kron(lags, smt.gallery("tkms", 2, 0.3):full()):full())
  return timing.smt(function(fresh) return fresh:solve(b), fresh:logdet() end, function() return 1 * both end),
    timing.solve(T, b, { method = "superfast" })
end, true)
row("channels: Wiener filter, 10^6 samples, 2 x 2048 taps", "smt, a product", 1000, function()
  local A = timing.wiener()
  return timing.solve(A, smt.randn(1000000)), timing.product(A, smt.randn(4096))
end, true)
row("lazy solve, 10^5 points with 7% gaps and uneven noise", "smt, a product", 1000, function()
  local T, seen = timing.smooth(100000, 50), smt.rand(100000):gt(0.07):find()
  local noise, b = smt.diagonal(0.05 + 0.45 * smt.rand(#seen)), smt.randn(#seen)
  return timing.smt(function(K) K:solve(b) end, function() return (1 * T):lazy()(seen, seen) + noise end),
    timing.product(smt.gallery("tprandn", 100000), smt.randn(100000))
end, true)
