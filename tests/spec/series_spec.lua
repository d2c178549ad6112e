local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local NAN, range = 0 / 0, smt.range

local function signal(n, element)
  return (samples.new("dense", n, 1, element))
end

--- The sum of shifted copies.
local function convolution(a, b)
  local sum = smt.zeros(#a + #b - 1)
  for k = 1, #b do
    sum = sum + smt.vcat(smt.zeros(k - 1), a:double() * b[k], smt.zeros(#b - k))
  end
  return sum
end

describe("conv and xcorr", function()
  it("agree with the sum on every route and in every shape", function()
    for _, size in ipairs { { 1, 1 }, { 5, 4 }, { 4, 9 }, { 9000, 3 }, { 9000, 120 }, { 300, 290 }, { 40, 500 } } do
      for index, element in ipairs(samples.elements) do
        local m, n = table.unpack(size)
        local a, b = signal(m, element), signal(n, index == 1 and "double" or "complex")
        local full, tolerance = convolution(a, b), a:isa("single") and 2e-5 or 1e-13
        expect.near(full, smt.conv(a, b))
        expect.near(full(range(n // 2 + 1, n // 2 + m)), smt.conv(a, b, "same"), tolerance)
        expect.near(full(range(n, m)), smt.conv(a, b, "valid"), tolerance)
        local lags = smt.vcat(smt.zeros(9999), convolution(a, b:flipud():conj()), smt.zeros(9999))
        for _, most in ipairs { 2, 70, math.max(m, n) - 1 } do
          expect.near(lags(range(9999 + n - most, 9999 + n + most)), smt.xcorr(a, b, most), tolerance)
        end
      end
    end
    expect.near({ { 3, 8, 14, 8, 3 } }, smt.xcorr { { 1, 2, 3 } }, 0)
    expect.near({ 8, 14, 8 }, smt.xcorr({ 1, 2, 3 }, 1), 0)
    expect.near({ 0, 0 }, smt.conv({ 1, 2 }, {}))
    expect.failure(function() smt.conv(smt.ones(2, 2), { 1 }) end, "vector", "2 x 2")
  end)

  it("keep NaN and infinity within reach, and serve extreme scales", function()
    local x, kernel = smt.randn(5000), smt.rand(200)
    expect.near(smt.conv(x, kernel), smt.conv(1e300 * x, 1e-300 * kernel))
    x:set({ 1000, 1001, 4000 }, { NAN, NAN, math.huge })
    expect.near(convolution(x, kernel), smt.conv(x, kernel))
    assert.equal(math.huge, smt.filter(kernel, 1, smt.hcat(x, x))(4100, 2))
  end)
end)

describe("filter", function()
  it("solves its recurrence, down each column or along a row", function()
    for _, lengths in ipairs { { 1, 1 }, { 9, 9 }, { 150, 1 }, { 2, 60 }, { 400, 400 } } do
      for _, element in ipairs(samples.elements) do
        local b, a = signal(lengths[1], element), signal(lengths[2], "double"):set(1, 3 * lengths[2])
        local X = smt.randn(300, 2)
        local function triangle(v)
          return smt.toeplitz(smt.vcat(v:double(), smt.zeros(300))(range(1, 300)), smt.zeros(300):set(1, v[1])):full()
        end
        local Y = triangle(a):solve(triangle(b) * X)
        expect.near(Y, smt.filter(b, a, X))
        expect.near(Y(":", 1):transpose(), smt.filter(b, a, X(":", 1):transpose()))
      end
    end
    expect.near({ 1, 1, 2, 3, 5, 8 }, smt.filter(1, { 1, -1, -1 }, { 1, 0, 0, 0, 0, 0 }), 0)
    expect.failure(function() smt.filter(1, { 0, 1 }, { 1 }) end, "start with zero")
  end)
end)

local function smooth(n, length, noise)
  return smt.toeplitz((-(range(0, n - 1) / length):power(2) / 2):exp()) + noise * smt.eye(n)
end

describe("loglik", function()
  local function by_dense_formula(T, X)
    local value, by_column, by_x = 0, smt.zeros(#T), smt.zeros(X:size())
    for j = 1, X:size(2) do
      local seen = X(":", j):isnan():eq(0):find()
      local K, x = T:full():double()(seen, seen), X(seen, j)
      local lu = judge.lu(K, x)
      local slopes = smt.zeros(#T, #T):set(seen, seen, (lu.x * lu.x:transpose() - K:inv()) / 2)
      value = value - (#seen * math.log(2 * math.pi) + lu.logdet + x:dot(lu.x)) / 2
      by_column = by_column + smt.vector(#T, function(k) return slopes:diag(k - 1):sum() * math.min(k, 2) end)
      by_x:set(seen, j, -lu.x)
    end
    return value, by_column, by_x
  end

  local function check(T, X, tolerance)
    local value, by_column, by_x = by_dense_formula(T, X)
    local found = { T:loglik(X, { gradient = true }) }
    expect.near({ value, value }, { found[1], T:loglik(X) }, tolerance)
    expect.near(by_column, found[2], tolerance)
    expect.near(by_x, found[3], tolerance)
  end

  it("has the value and the gradients of the dense formula, with gaps or without", function()
    for _, n in ipairs { 2, 30, 200, 577 } do
      for _, share in ipairs { 0, 0.1, 0.7 } do
        local T = smooth(n, 5, 0.05)
        local X = smt.randn(n, 4)
        X:set(smt.rand(n - 1):lt(share):find(), { 1, 2 }, NAN):set(smt.rand(n - 1):lt(share):find(), 4, NAN)
        check(T, X, 1e-11)
      end
    end
    check(smt.toeplitz(range(1, 300):power(-0.2)), smt.randn(300):set(range(100, 180), NAN), 1e-11)
    check(smt.circulant(smt.zeros(99):set({ 1, 2, 99 }, { 3, 1, 1 })):sparse(), smt.randn(99), 1e-13)
    check(smooth(150, 3, 0.1):single(), smt.randn(150):set(7, NAN), 1e-6)
  end)

  it("takes few gaps anywhere, beside columns with many", function()
    local n = 600
    for _, T in ipairs { smt.toeplitz(range(1, n):power(-0.2)), smt.gallery("ttridiag", n, 0.1, 1, 0.1) } do
      local X = smt.randn(n, 5):set({ 1, 2, 256, 257, 258, 513, n }, { 1, 2 }, NAN)
      check(T, X:set(range(330, n), 3, NAN):set(1, 4, NAN):set(n, 5, NAN), 1e-11)
    end
    local T = smooth(300, 10, 1e-8)
    check(T, T:sample():set(range(20, 45), NAN), 1e-5)
  end)

  it("serves an ill-conditioned covariance with a long gap, and extreme scales", function()
    local T = smooth(400, 10, 1e-8)
    local x = T:sample():set(range(150, 220), NAN)
    check(T, x, 1e-5)
    for _, scale in ipairs { 1e-100, 1e100 } do
      local value, by_column = (scale ^ 2 * T):loglik(scale * x, { gradient = true })
      expect.near(T:loglik(x), value + 329 * math.log(scale), 1e-7)
      expect.near(select(2, T:loglik(x, { gradient = true })), by_column * scale ^ 2, 1e-5)
    end
  end)

  it("is as accurate with a long gap at an end as the condition allows", function()
    local n = 200
    smt.config { warnings = false }
    for _, noise in ipairs { 1e-11, 1e-12, 1e-13 } do
      local T = smt.gallery("tprolate", n, 0.25) + noise * smt.eye(n)
      for _, gap in ipairs { range(1, 30), range(130, n) } do
        check(T, T:sample():set(gap, NAN), 1e-15 / noise)
      end
    end
  end)

  it("matches an autoregression's closed form at a large order", function()
    local n, x = 50000, smt.randn(50000)
    local steps = x(range(2, n)) - 0.5 * x(range(1, n - 1))
    expect.near(-(n * math.log(2 * math.pi) + (n - 1) * math.log(0.75) + x[1] ^ 2 + steps:dot(steps) / 0.75) / 2,
      smt.gallery("tkms", n):loglik(x), 1e-13)
  end)

  it("takes other kinds without a gradient, and refuses what is no covariance", function()
    local K, x = smt.kron(smooth(4, 1, 0), smooth(5, 1, 0)), smt.randn(20):set(3, NAN)
    expect.near(by_dense_formula(K, x), K:loglik(x), 1e-13)
    assert.equal(0, K:loglik(x * NAN))
    expect.failure(function() K:loglik(x, { gradient = true }) end, "Toeplitz")
    for _, n in ipairs { 9, 900 } do
      expect.failure(function() smooth(n, 3, -0.1):loglik(smt.ones(n)) end, "indefinite")
      expect.failure(function() smt.toeplitz(smt.ones(n)):loglik(smt.ones(n)) end, "singular")
    end
    expect.failure(function() smt.gallery("tprandn", 9):loglik(smt.ones(9)) end, "not symmetric")
    expect.failure(function() K:loglik(smt.ones(3)) end, "20 x 20", "3 x 1")
    expect.failure(function() K:loglik(smt.ones(20) / 0) end, "infinity")
  end)
end)

describe("sample", function()
  local DRAWS = 20000

  it("has the covariance, on every route", function()
    local lag = range(0, 11)
    local function field(skew)
      return smt.toeplitz2(smt.matrix(7, 9, function(i, j)
        return math.exp(-((i - 4) ^ 2 + skew * (i - 4) * (j - 5) + (j - 5) ^ 2) / (skew == 0.5 and 2 or 30))
      end), 4, 5)
    end
    for _, T in ipairs { smt.gallery("tkms", 12, -0.8), smt.toeplitz((lag + 1):power(-0.2)), smooth(12, 6, 0),
      smt.toeplitz((0.7 * lag):cos()), smt.toeplitz(smt.ones(12)), smt.gallery("ttridiag", 12, 0.51, 1, 0.51),
      smt.toeplitz { 3 }, smt.circulant { 2, 1, 0, 1 }, field(0.5), field(0), field(1), smt.diagonal { 1, 0, 2 },
      smt.kron(smooth(3, 1, 0), smooth(4, 2, 0)) + smt.eye(12), smooth(9, 2, 0) + smt.diagonal(smt.rand(9)),
      smt.block_toeplitz { { { 2, 1 }, { 1, 2 } }, { { 1, 0 }, { 0.5, 0 } } }, smooth(12, 6, 0):single() } do
      local X = T:sample(DRAWS):double()
      expect.near(T:double(), X * X:transpose() / DRAWS, 5 * math.sqrt(2 / DRAWS), T.type)
      expect.at_most(5 * math.sqrt(T(1, 1) * 2 / DRAWS), (X * smt.ones(DRAWS) / DRAWS):norm("inf"))
    end
  end)

  it("stays in the range of a singular covariance, at any scale", function()
    local x = (1e-200 * smt.toeplitz((0.3 * range(0, 1999)):cos())):sample() * 1e100
    expect.at_most(1e-4, smt.conv(x, { 1, -2 * math.cos(0.3), 1 }, "valid"):norm("inf"))
    assert.is_true(x:norm("inf") > 0.01)
  end)

  it("is seeded, whatever the number of threads", function()
    local T = smt.gallery("tkms", 20000)
    smt.seed(3)
    local first, second = T:sample(3), T:sample(3)
    smt.config { threads = 1 }
    smt.seed(3)
    assert.is_true(first == T:sample(3) and first ~= second)
    expect.near({ 1, 0.5, 0.25 }, smt.autocovariance(first(":", 2), 2), 0.05)
  end)

  it("says that a covariance is indefinite", function()
    for _, T in ipairs { smooth(300, 9, -1e-9), smt.circulant { 1, 1, 0, 1 }, smt.diagonal { 1, -1e-300 },
      smt.toeplitz2(smt.ones(3, 3), 6, 6), smt.matrix { { 1, 2 }, { 2, 1 } } } do
      expect.failure(function() T:sample() end, "indefinite")
    end
  end)
end)

describe("a result table", function()
  it("prints its fields", function()
    assert.equal("{ coefficients = [0.5], reflection = [0.5], variance = 0.75 }", tostring(smt.durbin { 1, 0.5 }))
    assert.equal("{ d = [1 2], dim = 2, type = diagonal }", tostring(smt.diagonal { 1, 2 }:get()))
  end)
end)

describe("a fill value", function()
  local function clean_sums(x, width)
    return smt.conv(x:abs():gt(1e15), smt.ones(width)):eq(0):find()
  end

  it("spoils only the sums that hold it", function()
    expect.near(1, smt.filter(smt.ones(500) / 500, 1, smt.ones(20000):set({ 15000 }, 1e20))[14999])
    local kernel = smt.rand(900)
    for _, x in ipairs { smt.randn(9000):set({ 4000 }, 1e20), smt.randn(9000):set({ 7, 8000 }, { 9.97e36, -1e20 }),
      smt.randn(9000):set(smt.range(3000, 5500), 9.97e36), (smt.i * smt.randn(9000)):set({ 9 }, 1e20):single(),
      smt.zeros(9000):set({ 5, 6, 7, 4000 }, { 1, 2, 3, 1e20 }) } do
      local plain, clean = smt.conv(x:double(), kernel, "full", { method = "direct" }), clean_sums(x, 900)
      local columns = smt.filter(kernel, 1, smt.vcat(smt.hcat(x, x), smt.zeros(899, 2)))
      for _, found in ipairs { smt.conv(x, kernel), smt.conv(kernel, x), columns(":", 2),
        smt.xcorr(x, kernel:flipud())(smt.range(8101, -1)) } do
        expect.near(plain(clean), found(clean))
        expect.near(plain, found)
      end
    end
  end)

  it("that is infinite makes NaN with a zero", function()
    assert.same({ 1, 0 }, smt.conv({ 1 / 0, 1 }, { 0 }):isnan():totable())
    assert.equal(1, smt.conv(smt.ones(900):set(1, 1 / 0), { 1, 0 }, "valid"):isnan():sum())
  end)
end)

describe("conv by the direct method", function()
  it("is accurate in each entry, for every shape", function()
    local decay = (-smt.range(0, 2499) / 10):exp()
    local exact = smt.range(1, 2500):times(decay)
    expect.near(smt.ones(2500), smt.conv(decay, decay, nil, { method = "direct" })(smt.range(1, 2500)):rdivide(exact),
      1e-12)
    for _, shape in ipairs { "full", "same", "valid" } do
      for _, n in ipairs { 0, 3, 70 } do
        local a, b = smt.randn(40) * smt.i, smt.randn(n)
        expect.near(smt.conv(a, b, shape), smt.conv(a, b, shape, { method = "direct" }))
      end
    end
    expect.failure(function() smt.conv({ 1 }, { 1 }, "full", { method = "fft" }) end, '"direct"')
  end)
end)

describe("a long fft", function()
  for _, n in ipairs { 8192, 9600, 1 << 19 } do
    it("gives the closed form of a geometric sequence of length " .. n, function()
      local k = smt.vector(smt.range(0, n - 1))
      local turns = (k * smt.complex(0, -2 * math.pi / n)):exp()
      for _, rate in ipairs { -0.1, smt.complex(-0.1, 0.5) } do
        local x = (k * rate):exp()
        local exact = smt.ones(n):rdivide(1 - turns * x[2])
        for _, single in ipairs { false, true } do
          local tolerance, given = single and 1e-6 or 1e-13, single and x:single() or x
          local spectra = smt.fft(smt.hcat(given, 2 * given))
          expect.near(smt.hcat(exact, 2 * exact), spectra, tolerance)
          local back = smt.ifft(spectra(":", 1))
          expect.near(x, back, tolerance)
          assert.equal(x:isreal(), back:isreal())
          expect.near(exact:conj() / n, smt.ifft(given:conj()), tolerance)
        end
      end
    end)
  end
end)
