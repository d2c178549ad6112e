-- The table of docs/performance.md. An argument selects the rows whose names hold it.
local peers = require "peers"
local smt = require "smt"
local timing = require "tests.bench.timing"

smt.config { warnings = false }

local rows = {}

--- `measure` returns our time and the peer's. The target is a speed-up, or with `at_most` a cost.
local function row(name, peer, target, measure, at_most)
  rows[#rows + 1] = { name = name, peer = peer, target = target, measure = measure, at_most = at_most }
end

local function size(n)
  return n >= 2 ^ 16 and n & (n - 1) == 0 and ("2^%.0f"):format(math.log(n, 2)) or tostring(n)
end

local function product(n, kind)
  return timing.product(smt.gallery(kind or "tprandn", n), smt.randn(n))
end

for _, case in ipairs { { 1024, 1.7 }, { 4096, 2 }, { 5000, 2 }, { 1 << 16, 3 }, { 100000, 3 }, { 1 << 20, 6 },
  { 1 << 22, 7 } } do
  local n = case[1]
  row("product, n = " .. size(n), "plain FFTW", case[2], function() return product(n), timing.plain(n) end)
end
for _, n in ipairs { 4096, 1 << 20 } do
  row("complex product, n = " .. size(n), "smt, real", 4, function()
    local T, x = smt.gallery("tprandn", n), smt.randn(n)
    return timing.product(T * smt.complex(1, 2), x * smt.complex(2, 1)), product(n)
  end, true)
end
-- A real product of order n is two complex transforms of n points, at 3 log2(n) multiply-adds a point.
for _, n in ipairs { 4096, 1 << 20 } do
  row("product on one thread, n = " .. size(n), "its multiply-adds at the peak rate", 2, function()
    smt.config { threads = 1 }
    local ours = product(n)
    smt.config { threads = 0 }
    return ours, n * (6 * math.log(n, 2) + 4) * timing.best(function() return peers.multiply_add(0.5) * 1e8 end) / 1e8
  end, true)
end
for _, n in ipairs { 16384, 1 << 17, 1 << 20 } do
  row("two copies at once, product, n = " .. size(n), "one thread each", 1.25, function()
    return timing.two_copies(n, 0), timing.two_copies(n, 1)
  end, true)
end
for _, case in ipairs { { 16, 20 }, { 1000, 10 }, { 100000, 10 } } do
  local n = case[1]
  row("product, n = " .. n, "SciPy matmul_toeplitz", case[2], function() return product(n),
    timing.scipy("product", n) end)
end
for _, case in ipairs { { "Toeplitz", "tprandn" }, { "circulant", "crrandn" } } do
  row(case[1] .. " product, prime n = 1000003", "smt at 2^20", 1.3, function()
    return product(1000003, case[2]), product(1 << 20)
  end, true)
end
row("single product, n = 2^20", "smt in double", 1.5, function()
  return timing.product(smt.gallery("tprandn", 1 << 20):single(), smt.randn(1 << 20):single()), product(1 << 20)
end)
row("image product, 1024 x 1024, kernel 65 x 65", "SciPy fftconvolve", 2, function()
  return timing.product(smt.toeplitz2(smt.randn(65, 65), 1024, 1024), smt.randn(1 << 20)),
    timing.scipy("convolve", 1024)
end)
row("Strang and PCG on gaussian, n = 2^20", "plain FFTW product", 8, function()
  local T = smt.gallery("gaussian", 1 << 20)
  local b = T * smt.ones(1 << 20)
  return timing.smt(function(fresh) smt.pcg(fresh, b, { precond = smt.precond("strang", fresh) }) end,
    function() return 1 * T end), timing.plain(1 << 20)
end, true)
local LARGEST_SCIPY_SOLVE = 16384
local function against_scipy(name, n, target, build)
  row(name, "SciPy solve_toeplitz" .. (n > LARGEST_SCIPY_SOLVE and ", scaled by n^2" or ""), target, function()
    local T, timed = build(n), math.min(n, LARGEST_SCIPY_SOLVE)
    return timing.solve(T, smt.randn(#T)), timing.scipy("solve", timed) * (n / timed) ^ 2
  end)
end
local function random(n) return smt.gallery("tprandn", n) end
for _, case in ipairs { { 1000, 3 }, { 4096, 12 }, { 16384, 30 }, { 1 << 16, 50 }, { 1 << 20, 100 } } do
  against_scipy("general solve, n = " .. size(case[1]), case[1], case[2], random)
end
against_scipy("zero central diagonals, n = 2^18", 1 << 18, 25, function(n)
  return random(n):tril(-30) + random(n):triu(30)
end)
against_scipy("singular leading minors, n = 260000", 260000, 25, function(n)
  return smt.toeplitz(smt.randn(n):set(smt.range(1, 100), 1))
end)
against_scipy("least squares, 200100 x 200000", 200000, 4, function(n) return smt.gallery("tprandn", n + 100, n) end)
-- A low-pass filter with a narrow band that does not matter, which makes the matrix numerically singular.
row("least-squares FIR design, n = 23221", "SciPy solve_toeplitz, scaled by n^2", 4, function()
  local function ideal(width, k)
    return k == 0 and width or math.sin(math.pi * width * k) / (math.pi * k)
  end
  local T = smt.toeplitz(smt.vector(23221, function(i) return ideal(0.01, i - 1) - ideal(0.012, i - 1) end))
    + smt.eye(23221)
  local b = smt.vector(#T, function(i) return ideal(0.01, i - 1 - #T // 2) end)
  return timing.solve(T, b), timing.scipy("solve", LARGEST_SCIPY_SOLVE) * (#T / LARGEST_SCIPY_SOLVE) ^ 2
end, true)
for _, method in ipairs { "doubling", "hierarchical" } do
  local function solve(n, ...)
    return timing.solve(smt.gallery("tprandn", n, n, ...), smt.randn(n), { method = method })
  end
  row(method .. " solve, complex, n = 16384", "smt, real", 3, function()
    return solve(16384, "c"), solve(16384)
  end, true)
  row(method .. " solve, n = 50000", "smt at n = 5000", 20, function() return solve(50000), solve(5000) end, true)
end
row("general logdet, n = 100000", "smt, a hierarchical solve", 2, function()
  local T = random(100000)
  return timing.logdet(T), timing.solve(T, smt.randn(#T), { method = "hierarchical" })
end, true)
for _, n in ipairs { 1 << 16, 1 << 20 } do
  row("definite solve and logdet, n = " .. size(n), "plain FFTW product", n < 1 << 20 and 15 or 9, function()
    local T, b = timing.long_memory(n), smt.randn(n)
    return timing.smt(function(fresh) return fresh:solve(b), fresh:logdet() end, function() return 1 * T end),
      timing.plain(n)
  end, true)
  row("further definite solve, n = " .. size(n), "plain FFTW product", 6, function()
    local T, b = timing.long_memory(n), smt.randn(n)
    T:solve(b)
    return timing.smt(function() T:solve(b) end), timing.plain(n)
  end, true)
end
row("definite solve, n = 4096", "SLICOT MB02ED", 10, function()
  return timing.solve(timing.long_memory(4096), smt.randn(4096)), timing.best(peers.slicot(4096, 1))
end)
row("pivoted solve, n = 4096", "LAPACK dgesv", 8, function()
  return timing.solve(smt.gallery("tprandn", 4096), smt.randn(4096), { method = "pivoted" }),
    timing.best(peers.lapack(4096, 4096, 1))
end)
row("solve, n = 2000, 2000 right-hand sides", "LAPACK dgesv", 2, function()
  return timing.solve(smt.gallery("tprandn", 2000), smt.randn(2000, 2000)), timing.best(peers.lapack(2000, 2000, 2000))
end)
row("least squares, 8000 x 2000", "LAPACK dgels", 20, function()
  return timing.solve(smt.gallery("tprandn", 8000, 2000), smt.randn(8000)), timing.best(peers.lapack(8000, 2000, 1))
end)

row("logdet of a smooth circulant, n = 2^16", "smt, well conditioned", 5, function()
  local n = 1 << 16
  local C = smt.circulant(smt.vector(n, function(i) return math.exp(-(math.min(i - 1, n + 1 - i) / 3) ^ 2 / 2) end))
  return timing.logdet(C), timing.logdet(C + smt.eye(n))
end, true)
for _, n in ipairs { 10 ^ 4, 10 ^ 6 } do
  row(("banded least squares, n = %.0f"):format(n), "smt, a banded solve", 5, function()
    local tall = smt.sparse_toeplitz(n + 2, n, { [0] = 1, [-1] = -2, [-2] = 1 })
    return timing.solve(tall, smt.randn(n + 2)), timing.solve(smt.gallery("ttridiag", n), smt.randn(n))
  end, true)
end

row("svds, 20 triplets of a Hankel matrix of 10^6 points", "SciPy svds", 6, function()
  local H = timing.trajectory(10 ^ 6)
  return timing.smt(function(fresh) fresh:svds(20, { vectors = true }) end, function() return 1 * H end),
    timing.scipy("svds", 1000000)
end)
for _, n in ipairs { 100000, 1000000 } do
  row("eigs, 5 of tkms, n = " .. n, "smt, a definite solve", 40, function()
    local T, exact = smt.gallery("tkms", n), require("tests.support.kms")(n, 0.5, 5)
    return timing.smt(function(fresh) assert((fresh:eigs(5) - exact):norm("inf") < 3e-11, "wrong values") end,
      function() return 1 * T end), timing.solve(T, smt.randn(n))
  end, true)
end
row("Gram product, 50 x 4000000 Hankel", "smt, with one factor written out", 10, function()
  local H = smt.hankel(smt.zeros(50), smt.randn(4000000):set(1, 0))
  return timing.smt(function(fresh) return fresh * fresh:transpose() end, function() return 1 * H end),
    timing.smt(function() return H * H:transpose():full() end)
end)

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
local function against_dposv(name, target, build)
  row(name .. ": solve and logdet", "LAPACK dposv, n = 4096", target, function()
    local K = build()
    local b = smt.randn(#K)
    return timing.smt(function(fresh) return fresh:solve(b), fresh:logdet() end, build), dposv()
  end, true)
end
against_dposv("field that separates, 128 x 128", 1, function() return timing.field(0) end)
against_dposv("field that does not separate, 128 x 128", 30, function() return timing.field(1) end)
against_dposv("field as a Kronecker product, 100 x 100 x 100", 1, timing.cube)
row("field blur, 128 x 128, damp = 1e-4", "LAPACK dposv, n = 4096", 1, function()
  local bell = smt.vector(17, function(i) return math.exp(-(i - 9) ^ 2 / 8) end)
  local blur = smt.toeplitz2(bell * bell:transpose() / bell:sum() ^ 2, 128, 128)
  return timing.solve(blur, smt.randn(#blur), { damp = 1e-4 }), dposv()
end, true)
for _, m in ipairs { 200, 400 } do
  row(("form: Poisson's equation, %d x %d"):format(m, m), "SciPy spsolve", 5, function()
    return timing.on_one_thread(timing.smt, function()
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
  return timing.on_one_thread(timing.smt, smooth), timing.best(peers.dpbsv(n))
end, true)
row("form: exp(t T) v for jump diffusion, n = 65536", "SciPy expm_multiply", 3, function()
  local payoff = smt.linspace(-1, 1, 65536):clip(0, 1)
  return timing.on_one_thread(timing.smt, function(T) return T:funm("exp", payoff) end,
    function() return timing.jump_diffusion(65536) end), timing.scipy("jump_diffusion", 65536)
end)
row("form: a draw of a 128 x 128 field of range 40", "LAPACK dposv, n = 4096", 1, function()
  local kernel = smt.matrix(255, 255, function(i, j)
    local r = math.sqrt((i - 128) ^ 2 + (j - 128) ^ 2) / 40
    return (1 + r) * math.exp(-r)
  end)
  return timing.smt(function() return smt.toeplitz2(kernel, 128, 128):sample() end), dposv()
end, true)
row("levels: product, 128^3, full kernel", "scipy.fft, cached spectrum", 3, function()
  return timing.on_one_thread(timing.product, smt.toeplitzn(smt.randn(255 ^ 3), { 128, 128, 128 }), smt.randn(1 << 21)),
    timing.levels("volume", 128)
end)
row("levels: damped solve, reflective edges, 1024 x 1024", "scipy.fft.dctn by hand", 1.5, function()
  local bell = smt.vector(17, function(i) return math.exp(-(i - 9) ^ 2 / 8) end)
  local blur, b = smt.toeplitz2(bell * bell:transpose() / 25, 1024, 1024, { boundary = "reflect" }), smt.randn(1 << 20)
  return timing.on_one_thread(timing.smt, function() return blur:solve(b, { damp = 0.01 }) end),
    timing.levels("reflective", 1024)
end, true)
local function stencil(n)
  return smt.toeplitz2({ { -0.4, -1, 0.1 }, { -0.7, 5, -0.7 }, { 0.1, -1, -0.4 } }, n, n)
end
for _, case in ipairs { { "a 3 x 3 stencil", stencil }, { "exp(-r / 10)", timing.exponential_field } } do
  local name, field = table.unpack(case)
  row("levels: logdet of " .. name .. ", 512 x 512", "SuperLU on the stencil", 1, function()
    return timing.on_one_thread(timing.logdet, field(512)), timing.levels("stencil", 512)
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
    return timing.on_one_thread(timing.solve, timing.channels(n, p), smt.randn(n * p)), timing.levels("channels", n, p)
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
local WIENER = "local X = smt.filter({ 1 }, { 1, -1.9, 0.95 }, smt.randn(1002047, 2)) "
  .. "X = X * smt.matrix { { 1, 1 }, { 0, 0.3 } } local A = smt.block_toeplitz(X(smt.range(2048, 1002047), ':'), "
  .. "X(smt.range(2048, 1, -1), ':'):transpose():reshape(1, 4096)) "
row("channels: Wiener filter, 10^6 samples, 2 x 2048 taps", "smt, a product", 1000, function()
  local A = load("local smt = ... " .. WIENER .. "return A")(smt)
  return timing.solve(A, smt.randn(1000000)), timing.product(A, smt.randn(4096))
end, true)
local KERNELS = {
  { "exponential", function(k) return (-k / 50):exp() end },
  { "Matern", function(k) return (1 + k / 30):times((-k / 30):exp()) end },
  { "periods", function(k)
    return (-k / 200):exp():times((0.3 * k):cos()) + 0.5 * (-k / 80):exp():times((0.05 * k):cos())
  end },
}
for _, case in ipairs { { 1000000, 0, 0.2 }, { 1000000, 0.1, 1 }, { 1000000, 0.3, 1 }, { 100000, 0.5, 1.5, "uneven" },
  { 1000, 0.1, 1.5 } } do
  local n, missing, target, uneven = table.unpack(case)
  for _, kernel in ipairs(KERNELS) do
    row(("gaps: %s, n = %d, %.0f%% missing%s"):format(kernel[1], n, 100 * missing, uneven and ", uneven noise" or ""),
      "celerite2",
      target, function()
        local column, y = kernel[2](smt.vector(smt.range(0, n - 1))), timing.with_gaps(n, missing)
        local options = { noise = uneven and 0.01 + smt.rand(n) / 10 or 0.01 }
        return timing.on_one_thread(timing.smt, function()
          local T <close> = smt.toeplitz(column)
          return T:loglik(y, options)
        end), timing.celerite(kernel[1], n, missing)
      end, true)
  end
end
local function fractional(method, missing, options)
  local column, y = timing.fractional(1000000), timing.with_gaps(1000000, missing)
  return timing.smt(function()
    local T <close> = smt.toeplitz(column)
    return T[method](T, y, options)
  end)
end
row("gaps: fractional noise, n = 10^6, 30% missing", "smt without gaps", 15, function()
  return fractional("loglik", 0.3), fractional("loglik", 0)
end, true)
row("gaps: its gradients", "smt, the value", 5, function()
  return fractional("loglik", 0.3, { gradient = true }), fractional("loglik", 0.3)
end, true)
row("gaps: its predictions with variances", "smt, the value", 4, function()
  return fractional("predict", 0.3), fractional("loglik", 0.3)
end, true)
row("lazy solve, 10^5 points with 7% gaps and uneven noise", "smt, a product", 1000, function()
  local T, seen = timing.smooth(100000, 50), smt.rand(100000):gt(0.07):find()
  local noise, b = smt.diagonal(0.05 + 0.45 * smt.rand(#seen)), smt.randn(#seen)
  return timing.smt(function(K) K:solve(b) end, function() return (1 * T):lazy()(seen, seen) + noise end),
    product(100000)
end, true)

local MILLION = 1000000
-- x and y are normal, p is positive, and mask is half zeros. NumPy's slice is copied, as ours is.
for _, pair in ipairs {
  { "x:exp()", "exp(x)" }, { "p:log()", "log(p)" }, { "p:log10()", "log10(p)" }, { "p:sqrt()", "sqrt(p)" },
  { "x:sin()", "sin(x)" }, { "x:cos()", "cos(x)" }, { "x:tan()", "tan(x)" }, { "x:tanh()", "tanh(x)" },
  { "x:abs()", "absolute(x)" }, { "x:floor()", "floor(x)" }, { "x:clip(-1, 1)", "clip(x, -1, 1)" },
  { "x + y", "x + y" }, { "x:rdivide(y)", "x / y" }, { "p:power(1.5)", "p ** 1.5" },
  { "x:maximum(y)", "fmax(x, y)" }, { "x:lt(y)", "x < y" }, { "x:isnan()", "isnan(x)" },
  { "mask:find()", "flatnonzero(mask)" }, { "x:sum()", "x.sum()" }, { "x:mean()", "x.mean()" },
  { "x:var()", "x.var()" }, { "x:std()", "x.std()" }, { "x:max()", "x.max()" }, { "x:argmax()", "x.argmax()" },
  { "x:cumsum()", "x.cumsum()" }, { "x:sign():cumprod()", "sign(x).cumprod()" }, { "x:sort()", "sort(x)" },
  { "x:argsort()", "x.argsort()" }, { "smt.vcat(x, y)", "concatenate((x, y))" },
  { "x(smt.range(2, -2))", "x[1:-1].copy()" }, { "x:flipud()", "x[::-1].copy()" },
  { "smt.linspace(0, 1, #x)", "linspace(0, 1, len(x))" },
} do
  row("array, `" .. pair[1] .. "`", "NumPy", 1.5, function()
    local x = smt.randn(MILLION)
    local work = load("return " .. pair[1], "work", "t",
      { smt = smt, x = x, y = smt.randn(MILLION), p = x:exp(), mask = x:gt(0) })
    return timing.smt(work), timing.scipy("numpy", MILLION .. " '" .. pair[2] .. "'")
  end, true)
end
for _, n in ipairs { 16, 1000, MILLION } do
  row("series: conv of 10^6 points with " .. n, "SciPy convolve or oaconvolve", 3, function()
    local x, kernel = smt.randn(MILLION), smt.randn(n)
    return timing.smt(function() smt.conv(x, kernel) end), timing.scipy("conv", n)
  end)
end
row("series: filter of order 8, 10^6 points", "SciPy lfilter", 1, function()
  local x, b, a = smt.randn(MILLION), smt.randn(9), smt.ones(9):times(0.5):power(smt.range(0, 8))
  return timing.smt(function() smt.filter(b, a, x) end), timing.scipy("filter", MILLION)
end)
local function loglik(n, missing, gradient)
  local T, x = timing.long_memory(n), smt.randn(n):set(smt.rand(n):argsort()(smt.range(1, missing)), 0 / 0)
  return timing.smt(function(fresh) fresh:loglik(x, { gradient = gradient }) end, function() return 1 * T end)
end
for _, n in ipairs { 1 << 16, 1 << 20 } do
  row("series: loglik with gradients, n = " .. size(n), "smt, a solve and logdet", 1.5, function()
    local T, b = timing.long_memory(n), smt.randn(n)
    return loglik(n, 0, true),
      timing.smt(function(fresh) return fresh:solve(b), fresh:logdet() end, function() return 1 * T end)
  end, true)
end
for _, case in ipairs { { 100, 5 }, { 1000, 80 }, { 100, 5, true }, { 1000, 80, true } } do
  local missing, target, gradient = table.unpack(case)
  row(("series: loglik%s, n = 2^16, %d missing"):format(gradient and " with gradients" or "", missing),
    "smt, without gaps", target, function()
      return loglik(1 << 16, missing, gradient), loglik(1 << 16, 0, gradient)
    end, true)
end
row("series: 100 draws, n = 2^16", "plain FFTW product", 200, function()
  local T = timing.long_memory(1 << 16)
  return timing.smt(function() T:sample(100) end), timing.plain(1 << 16)
end, true)

local function reading(name, peer, target, work, path)
  row(name, peer, target, function()
    return timing.smt(function() local _ <close> = smt.read(path()) end), timing.scipy(work, path())
  end, true)
end
reading("files: a CSV of 10^7 rows of three", "pandas read_csv", 1.5, "csv", timing.long_table)
for _, order in ipairs { "columns", "rows" } do
  reading("files: 240 MB of .npy, by " .. order, "numpy.load", 2, "load",
    function() return timing.long_array(order) end)
end

local MEMORY_ROWS = {
  { "channels: the Wiener filter", 1000, WIENER .. "A:solve(smt.randn(1000000))" },
  { "memory: files, the CSV, of 240 MB as a matrix", 480, "smt.read('$FILE')", timing.long_table },
  { "memory: files, 240 MB of .npy", 300, "smt.read('$FILE')", function() return timing.long_array("rows") end },
  { "memory: gaps, fractional noise, n = 10^6", 2000, "timing = require('tests.bench.timing') "
    .. "smt.toeplitz(timing.fractional(1000000)):loglik(timing.with_gaps(1000000, 0.3))" },
  { "memory: field that does not separate", 500,
    "K = require('tests.bench.timing').field(1) K:solve(smt.randn(#K)) K:logdet()" },
  { "memory: field as a Kronecker product", 200,
    "K = require('tests.bench.timing').cube() K:solve(smt.randn(#K)) K:logdet()" },
  { "memory: svds, 20 triplets of 10^6 points", 1000,
    "require('tests.bench.timing').trajectory(10 ^ 6):svds(20, { vectors = true })" },
  { "memory: Gram product, 50 x 4000000", 400,
    "H = smt.hankel(smt.zeros(50), smt.randn(4000000):set(1, 0)) G = H * H:transpose()" },
  { "memory: 200 times y = T * x + x, n = 2^20", 300, "T, x = smt.gallery('tprandn', 1 << 20), smt.randn(1 << 20) "
    .. "for _ = 1, 200 do y = T * x + x end" },
  { "memory: pivoted solve, n = 32768", 100,
    "smt.gallery('tprandn', 32768):solve(smt.randn(32768), { method = 'pivoted' })" },
  { "memory: general solve, n = 2^20", 3000, "smt.gallery('tprandn', 1 << 20):solve(smt.randn(1 << 20))" },
  { "memory: superfast solve, n = 2^20", 600,
    "smt.toeplitz(smt.vector(smt.range(1, 1 << 20)):power(-0.2)):solve(smt.randn(1 << 20), { method = 'superfast' })" },
}

local function duration(seconds)
  return seconds < 1e-3 and ("%.3g us"):format(seconds * 1e6) or seconds < 1 and ("%.3g ms"):format(seconds * 1e3)
    or ("%.3g s"):format(seconds)
end

--- The two sides take turns, so that a slow spell of the machine does not fall on one alone.
local function best_of_rounds(measure)
  local ours, theirs = math.huge, math.huge
  for _ = 1, tonumber(os.getenv("SMT_BENCH_ROUNDS")) or 3 do
    smt.seed(1)
    local first, second = measure()
    ours, theirs = math.min(ours, first), math.min(theirs, second)
  end
  return ours, theirs
end

local function is_selected(name)
  return name:find(arg[1] or "", 1, true)
end

print(("%s\nprocessor: %s\npeers: SciPy %s; %s\n"):format(select(2, smt.check()):match("^(.*)\n"),
  timing.shell("sed -n 's/^model name.*: //p' /proc/cpuinfo") or "unknown", timing.python("version") or "absent",
    peers.blas))
print("| work | smt | peer | its time | result | target |\n|---|---|---|---|---|---|")
for _, each in ipairs(rows) do
  if is_selected(each.name) then
    local ran, ours, theirs = pcall(best_of_rounds, each.measure)
    if ran then
      local ratio = each.at_most and ours / theirs or theirs / ours
      local missed = each.at_most and ratio > each.target or not each.at_most and ratio < each.target
      print(("| %s | %s | %s | %s | %.3gx %s | %s%gx%s |"):format(each.name, duration(ours), each.peer,
        duration(theirs),
        ratio, each.at_most and "its time" or "faster", each.at_most and "at most " or "", each.target,
        missed and ", missed" or ""))
    else
      print(("| %s | | %s | %s | | |"):format(each.name, each.peer, ours))
    end
    io.flush()
  end
end
for _, each in ipairs(MEMORY_ROWS) do
  local name, limit, code, file = table.unpack(each)
  if is_selected(name) then
    local report = "print(io.open('/proc/self/status'):read('a'):match('VmHWM:%s*(%d+)'))"
    local peak = timing.shell(('$SMT_LUA -l smt -e "%s %s"'):format(code:gsub("%$FILE", file or ""), report))
    local megabytes = tonumber(peak) * 1024 / 1e6
    print(("| %s | | | | %.0f MB peak | under %d MB%s |"):format(name, megabytes, limit, megabytes > limit
      and ", missed" or ""))
  end
end
timing.remove_files()
