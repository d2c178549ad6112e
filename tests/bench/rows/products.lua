-- Products and transforms.
local peers = require "peers"
local row = require "tests.bench.rows"
local smt = require "smt"
local timing = require "tests.bench.timing"

local function product(n, kind)
  return timing.product(smt.gallery(kind or "tprandn", n), smt.randn(n))
end

row("product, n = 64", "tuned FFTW from C", 1.8, function() return product(64), timing.tuned(64) end, true)
row("product, n = 1024", "plain FFTW", 1.7, function() return product(1024), timing.plain(1024) end)
for _, case in ipairs { { 1024, 1.1 }, { 4096, 1.4 }, { 5000, 1.4 }, { 1 << 16, 1.5 }, { 100000, 1.5 },
  { 1 << 20, 2 }, { 1 << 22, 2 } } do
  local n = case[1]
  row("product, n = " .. timing.size(n), "tuned FFTW or ducc0", case[2], function()
    return product(n), math.min(timing.tuned(n), timing.scipy("periodic", 2 * n, 1, 1))
  end)
end
row("product on all threads, n = 2^20", "ducc0 on as many", 2, function()
  smt.config { threads = 0 }
  return product(1 << 20), timing.scipy("periodic", 1 << 21, 1, timing.shell("nproc"))
end)
for _, n in ipairs { 4096, 1 << 20 } do
  row("complex product, n = " .. timing.size(n), "smt, real", 4, function()
    local T, x = smt.gallery("tprandn", n), smt.randn(n)
    return timing.product(T * smt.complex(1, 2), x * smt.complex(2, 1)), product(n)
  end, true)
end
-- A real product of order n is two complex transforms of n points, at 3 log2(n) multiply-adds a point.
for _, n in ipairs { 4096, 1 << 20 } do
  row("product, n = " .. timing.size(n), "its multiply-adds at the peak rate", 2, function()
    return product(n),
      n * (6 * math.log(n, 2) + 4) * timing.best(function() return peers.multiply_add(0.5) * 1e8 end) / 1e8
  end, true)
end
for _, n in ipairs { 16384, 1 << 17, 1 << 20 } do
  row("two copies at once, product, n = " .. timing.size(n), "one thread each", 1.25, function()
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
for _, n in ipairs { 256, 512, 1000, 1024, 2048 } do
  row(("circulant2 product, %d x %d"):format(n, n), "tuned FFTW or ducc0", 1.2, function()
    return timing.product(smt.circulant2(smt.randn(n, n), n, n), smt.randn(n * n)),
      math.min(timing.best(peers.periodic_product(n)), timing.scipy("periodic", n, n, 1))
  end)
end

local function fft(x)
  local run = math.max(1, 16384 // #x)
  return timing.smt(function()
    for _ = 1, run do
      smt.fft(x)
    end
  end) / run
end
local function complex(n) return smt.randn(n) + smt.randn(n) * smt.complex(0, 1) end
for _, n in ipairs { 1024, 5000, 16384, 1 << 17, 1 << 20 } do
  row("fft, complex, n = " .. timing.size(n), "an estimated FFTW plan, bare", 1.15, function()
    return fft(complex(n)), timing.best(peers.fft(n, false))
  end, true)
end
row("fft, complex, n = 2^20", "tuned FFTW or ducc0", 1, function()
  return fft(complex(1 << 20)), math.min(timing.best(peers.fft(1 << 20, true)), timing.scipy("ducc_fft", 1 << 20))
end)
for _, case in ipairs { { "complex", complex }, { "real", smt.randn } } do
  row(("fft, %s, n = 2^20"):format(case[1]), "scipy.fft", 1, function()
    return fft(case[2](1 << 20)), timing.scipy(case[1] .. "_fft", 1 << 20)
  end)
end

for _, case in ipairs {
  { "product, n = 4096", "local T, x = smt.gallery('tprandn', 4096), smt.randn(4096) print(timing.product(T, x))" },
  { "solve, n = 1000", "print(timing.solve(smt.gallery('tprandn', 1000), smt.randn(1000)))" },
  { "pivoted solve, n = 2000",
    "print(timing.solve(smt.gallery('tprandn', 2000), smt.randn(2000), { method = 'pivoted' }))" },
  { "exp, n = 10^5", "local x = smt.randn(100000) print(timing.smt(function() x:exp() end))" },
} do
  row("clang: " .. case[1], "the default compiler's build", 1.25, function()
    return timing.in_build(case[2], "clang"), timing.in_build(case[2])
  end, true)
end
