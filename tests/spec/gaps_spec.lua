-- Likelihoods and predictions with gaps, noise and a trend, on every route, against dense references.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local precise = require "tests.support.precise"
local smt = require "smt"

expect.isolate(before_each, after_each)

local R, I, D = smt.range, smt.eye, smt.diagonal

--- Each maps the lags to a first column.
local KERNELS = {
  exponential = function(k) return (-k / 40):exp() end,
  matern = function(k) return (1 + k / 25):times((-k / 25):exp()) end,
  periods = function(k) return (-k / 90):exp():times((0.3 * k):cos()) + (-k / 50):exp():times((0.05 * k):cos()) end,
  ["seven states"] = function(k)
    return (-k / 70):exp():times(1 + (0.2 * k):cos() + (0.9 * k):cos() + (2 * k):cos())
  end,
  gaussian = function(k) return (-(k / 12):power(2)):exp() end,
  ["long memory"] = function(k) return (1 + k):power(-0.2) end,
  ["fractional noise, by a formula that cancels"] = function(k)
    return ((k + 1):power(1.6) - 2 * k:power(1.6) + (k - 1):abs():power(1.6)) / 2
  end,
  kink = function(k)
    local r = (k / (#k / 2.5)):clip(0, 1)
    return 1 - 1.5 * r + 0.5 * r:power(3)
  end,
  ["late echo"] = function(k) return (-k / 3):exp() + 0.2 * (-(k - #k * 3 // 4):abs() / 3):exp() end,
  harmonics = function(k) return (-2 * (k * math.pi / 52.18):sin():power(2) / 0.1 - k / 900):exp() end,
  estimated = function(k) return smt.autocovariance(smt.filter(1, { 1, -0.8 }, smt.randn(3 * #k)), #k - 1) end,
}
local NAMES = {}
for name in pairs(KERNELS) do
  NAMES[#NAMES + 1] = name
end
table.sort(NAMES)

local function covariance(name, n)
  return smt.toeplitz(KERNELS[name](smt.vector(R(0, n - 1))))
end

local function with_gaps(y, share)
  return y:copy():set(smt.rand(#y):lt(share):find(), 0 / 0)
end

--- All that loglik and predict give, from the dense inverse of the readings' covariance.
local function dense_fit(T, y, noise, H)
  local seen, K = y:isnan():eq(0):find(), T:double():full()
  local C = K(seen, seen) + (smt.zeros(#y) + (noise or 0))(seen):diag()
  local G, cross, fit = C:inv(), K(":", seen), { seen = seen }
  local trend, spread = smt.zeros(#y), smt.zeros(#y)
  if H then
    fit.covariance = (H(seen, ":"):transpose() * G * H(seen, ":")):inv()
    fit.coefficients = fit.covariance * H(seen, ":"):transpose() * G * y(seen)
    local rest = H - cross * G * H(seen, ":")
    trend, spread = H * fit.coefficients, (rest * fit.covariance):times(rest):sum(2)
  end
  local x = (y - trend)(seen)
  fit.G, fit.a = G, G * x
  fit.value = -(judge.lu(C).logdet + x:dot(fit.a) + #seen * math.log(2 * math.pi)) / 2
  fit.mean, fit.variance = trend + cross * fit.a, K:diag() - (cross * G):times(cross):sum(2) + spread
  return fit
end

local function check_fit(T, y, options, tolerance)
  local exact = dense_fit(T, y, options.noise, options.design)
  expect.near(exact.value, T:loglik(y, options), tolerance, "loglik")
  local mean, variance, trend = T:predict(y, options)
  expect.near(exact.mean, mean, tolerance, "mean")
  expect.at_most(tolerance * T(1, 1) + tolerance * exact.variance:max(), (exact.variance - variance):norm("inf"),
    "variance")
  assert.equal(options.design ~= nil, trend ~= nil)
  if trend then
    expect.near(exact.coefficients, trend.coefficients, tolerance, "coefficients")
    expect.near(exact.covariance, trend.covariance, tolerance, "covariance")
  end
  return exact
end

local function check_gradients(T, y, options, exact)
  local value, by_column, by_y = T:loglik(y, { noise = options.noise, design = options.design, gradient = true })
  local slope = smt.zeros(#y, #y):set(exact.seen, exact.seen, exact.a * exact.a:transpose() - exact.G)
  local sums = smt.vector(#y, function(k) return slope:diag(k - 1):sum() / (k == 1 and 2 or 1) end)
  expect.near(exact.value, value, 1e-8)
  expect.near(sums, by_column, 1e-7, "by the column")
  expect.near(smt.zeros(#y):set(exact.seen, -exact.a), by_y, 1e-7, "by the series")
end

describe("loglik, its gradients and predict, for the kernel", function()
  for _, name in ipairs(NAMES) do
    it(name, function()
      local n = 750
      local T, t = covariance(name, n), smt.linspace(0, 1, n)
      local y = T:sample() + 0.2 * smt.randn(n)
      for _, case in ipairs { { with_gaps(y, 0.15):set(R(300, 340), 0 / 0) + 100 + 9 * t,
        { noise = 0.01 + 0.1 * smt.rand(n), design = smt.hcat(smt.ones(n), t) } },
          { with_gaps(y, 0.01), { noise = 0.04 } } } do
        check_gradients(T, case[1], case[2], check_fit(T, case[1], case[2], 1e-8))
      end
    end)
  end
end)

describe("a factorization with gaps", function()
  it("keeps the promises of solve and logdet up to a condition of 1e12", function()
    for _, case in ipairs { { "matern", "kalman" }, { "periods", "kalman" }, { "gaussian", "skeleton" },
      { "long memory", "skeleton" } } do
      for _, noise in ipairs { 1e-3, 1e-8, 2e-11 } do
        local seen = smt.rand(140):gt(0.2):find()
        local K, b = covariance(case[1], 140):lazy()(seen, seen) + D(noise * (1 + smt.rand(#seen))), smt.randn(#seen)
        expect.at_most(2e-15, judge.backward_error(K, K:solve(b, { method = noise > 1e-9 and case[2] or nil }), b))
        local gap = math.abs(K:logdet() - precise.solve(K).logdet)
        assert.is_true(gap <= (noise > 1e-9 and 1e-4 or 0.01) or expect.warnings() ~= "" and noise < 1e-9)
        expect.warnings()
      end
    end
  end)

  it("takes complex, single, sparse and badly scaled data, and readings of any weight", function()
    local n, seen = 400, smt.rand(400):gt(0.4):find()
    local column = KERNELS["long memory"](smt.vector(R(0, n - 1)))
    local T, d = smt.toeplitz(column), D(smt.rand(#seen))
    local turned = smt.toeplitz(column:times((0.25 * smt.i * R(0, n - 1)):exp()))
    for _, K in ipairs { turned:lazy()(seen, seen) + d, (T:lazy()(seen, seen) + d):single(),
      1e-200 * (T:lazy()(seen, seen) + d),
      smt.gallery("ttridiag", n):lazy()(seen, seen) + d, smt.precond("optimal", T):lazy()(seen, seen) + d,
      T:lazy()(seen, seen) + D(smt.ones(#seen):times(10):power(16 * smt.rand(#seen) - 8)) } do
      local b = smt.randn(#K)
      expect.near(judge.lu(K, b).x, K:solve(b, { method = "skeleton" }), K:isa("single") and 1e-6 or 1e-10)
      expect.near(judge.lu(K).logdet, (K:logdet()), 1e-10)
    end
  end)

  it("gives way where the rank is high, and says when it is asked by name", function()
    local K = covariance("estimated", 1200) + D(smt.rand(1200))
    for _, method in ipairs { "kalman", "skeleton" } do
      expect.failure(function() K:solve(smt.ones(1200), { method = method }) end, "low rank")
    end
    assert.equal("iterative", select(2, K:solve(smt.ones(1200))).method)
    expect.failure(function() (covariance("gaussian", 300) - D(smt.rand(300))):solve(smt.ones(300),
      { method = "skeleton" }) end,
      "not positive definite")
  end)

  it("serves the shifts of eigs", function()
    local seen = smt.rand(900):gt(0.3):find()
    local K = covariance("long memory", 900):lazy()(seen, seen) + D(1e-3 * smt.rand(#seen))
    expect.near(K:full():eig()(R(1, 3)), K:eigs(3, { which = "smallest", maxit = 30 }), 1e-7)
  end)

  it("solves with a few negative eigenvalues too", function()
    local K = covariance("long memory", 500) + D(smt.rand(500))
    local values = K:full():eig()
    K = K - (values[4] + values[5]) / 2 * I(500)
    local b = smt.randn(500)
    local x, info = K:solve(b)
    assert.equal("skeleton", info.method)
    expect.at_most(2e-15, judge.backward_error(K, x, b))
    expect.near(judge.lu(K).logdet, (K:logdet()), 1e-10)
  end)
end)

describe("short memory", function()
  it("serves solve, logdet and loglik", function()
    local n = 20000
    for _, name in ipairs { "exponential", "matern", "periods", "gaussian" } do
      local T, y = covariance(name, n) + 0.1 * I(n), smt.randn(n)
      local x, info = T:solve(y)
      assert.equal("autoregression", info.method)
      expect.at_most(2e-15, judge.toeplitz_backward_error(T, x, y))
      local other = 1 * T
      other:solve(y, { method = "superfast" })
      expect.near((other:logdet()), (T:logdet()), 1e-11)
      expect.near(-(other:logdet() + y:dot(x) + n * math.log(2 * math.pi)) / 2, covariance(name, n):loglik(y,
        { noise = 0.1 }), 1e-11)
    end
  end)

  it("takes complex data, against quadruple precision", function()
    local column = smt.vector(600, function(i) return 0.7 ^ (i - 1) * (smt.i * (i - 1)):exp()
      + (i == 1 and 0.3 or 0) end)
    local T, b = smt.toeplitz(column), smt.randn(600)
    local x, info = T:solve(b)
    assert.equal("autoregression", info.method)
    expect.at_most(2e-15, judge.backward_error(T, x, b))
    expect.near(precise.durbin(column).logdet, (T:logdet()), 1e-13)
  end)

  it("is not fooled by an echo, however faint or late", function()
    local n = 20000
    for _, size in ipairs { 0.1, 1e-6, 1e-11 } do
      local column = (-R(0, n - 1) / 2):exp()
      column[n - 7] = size
      local T, y = smt.toeplitz(column), smt.randn(n)
      local x, info = T:solve(y)
      assert.equal("superfast", info.method)
      expect.near(-(T:logdet() + y:dot(x) + n * math.log(2 * math.pi)) / 2, (1 * T):loglik(y), 1e-10)
    end
  end)
end)

describe("a long series", function()
  --- A Markov process: each reading depends on the last alone.
  local function markov(y, r)
    local sum, last = 0, nil
    for _, i in ipairs(y:isnan():eq(0):find():totable()) do
      local decay = last and r ^ (i - last) or 0
      local variance = 1 - decay ^ 2
      sum, last = sum - (math.log(2 * math.pi * variance)
        + (y[i] - decay * (last and y[last] or 0)) ^ 2 / variance) / 2, i
    end
    return sum
  end

  it("has the likelihood of its closed form with any share of gaps, in O(n) memory", function()
    local n = 100000
    local T = smt.gallery("tkms", n, 0.95)
    local y = T:sample()
    smt.config { max_memory = smt.memory() + 800 * n }
    for _, z in ipairs { y, with_gaps(y, 0.3), with_gaps(y, 0.99), y:copy():set(R(100, 90000), 0 / 0),
      y:copy():set(R(5000, n), 0 / 0) } do
      expect.near(markov(z, 0.95), T:loglik(z), 1e-11)
      expect.near(markov(z, 0.95), (T:loglik(z, { gradient = true })), 1e-11)
    end
  end)

  it("with long memory has a gradient that matches its differences, and calibrated variances", function()
    local n = 20000
    local k = smt.vector(R(1, n))
    local T = smt.toeplitz(k:power(-0.3))
    local f = T:sample()
    local y = with_gaps(f + 0.3 * smt.randn(n), 0.3)
    smt.config { max_memory = smt.memory() + 3000 * n }
    local _, by_column = T:loglik(y, { noise = 0.09, gradient = true })
    local function at(power) return smt.toeplitz(k:power(-power)):loglik(y, { noise = 0.09 }) end
    expect.near((at(0.3 + 1e-5) - at(0.3 - 1e-5)) / 2e-5, -by_column:dot(k:log():times(k:power(-0.3))), 1e-5)
    local mean, variance = T:predict(y, { noise = 0.09 })
    expect.near(1, (f - mean):power(2):rdivide(variance):mean(), 0.04)
  end)

  it("can be cancelled", function()
    local y = with_gaps(smt.randn(300000), 0.3)
    smt.config { progress = function() return false end }
    for _, name in ipairs { "matern", "long memory" } do
      expect.failure(function() covariance(name, #y):predict(y, { noise = 0.1 }) end, "cancelled")
    end
  end)
end)

describe("noise, design and predict", function()
  it("take every kind", function()
    local n = 180
    local T, seen = covariance("matern", n), smt.rand(200):argsort()(R(1, n))
    local blocks, U = { smt.gallery("tkms", 2) }, smt.randn(n, 2):lazy()
    for k = 2, n // 2 do blocks[k] = blocks[k - 1] * 0.7 end
    for _, K in ipairs { T, T:full(), 1e200 * T, smt.precond("optimal", T), D(smt.rand(n)), T + D(smt.rand(n)),
      (T + I(n)):inv(),
      covariance("matern", 200):lazy()(seen, seen) + 0.1 * I(n), smt.kron(smt.gallery("tkms", 12),
        smt.gallery("tkms", 15)),
      smt.block_toeplitz(blocks), smt.toeplitz2({ { 0, 1, 0 }, { 1, 5, 1 }, { 0, 1, 0 } }, 12, 15),
        T + U * U:transpose(),
      smt.operator { rows = n, mul = function(x) return T * x end } } do
      local scale = K(1, 1)
      local y = with_gaps(smt.randn(n), 0.05) * math.sqrt(scale)
      check_fit(K, y, { noise = scale * (0.1 + smt.rand(n)), design = smt.hcat(smt.ones(n), smt.randn(n)) }, 1e-9)
      check_fit(K, y, { noise = 0.2 * scale }, 1e-9)
    end
  end)

  it("go by solves for a large matrix of another kind", function()
    local K = smt.kron(smt.gallery("tkms", 33, 0.8), smt.gallery("tkms", 34))
    local y = smt.randn(#K):set({ 1, 500, 501 }, 0 / 0)
    check_fit(K, y, {}, 1e-9)
  end)

  it("keep the shape and the precision of the series", function()
    local T, Y = covariance("exponential", 90), smt.hcat(with_gaps(smt.randn(90), 0.2), smt.randn(90, 2))
    local options = { noise = 0.1, design = smt.hcat(smt.ones(90), R(1, 90)) }
    local mean, variance, trend = T:predict(Y, options)
    local sum = 0
    for j = 1, 3 do
      local exact = dense_fit(T, Y(":", j), 0.1, options.design)
      expect.near(smt.hcat(exact.mean, exact.variance), smt.hcat(mean(":", j), variance(":", j)), 1e-10)
      expect.near(smt.hcat(exact.coefficients, exact.covariance), smt.hcat(trend.coefficients(":", j),
        trend.covariance(":", R(2 * j - 1, 2 * j))), 1e-10)
      sum = sum + exact.value
    end
    expect.near(sum, T:loglik(Y, options), 1e-12)
    local row = T:single():predict(Y(":", 1):transpose())
    assert.same({ 1, 90, true }, { row:size(1), row:size(2), row:isa("single") })
  end)

  it("give the prior for a series with nothing seen, and the readings where they have no noise", function()
    local T, nothing = 2 * covariance("exponential", 100), smt.zeros(100) * (0 / 0)
    assert.equal(0, T:loglik(nothing, { noise = 1 }))
    local prior, spread = T:predict(nothing)
    expect.near(smt.zeros(100), prior)
    expect.near(2 * smt.ones(100), spread)
    local y = smt.randn(100):set(7, 0 / 0)
    local mean, variance = T:predict(y, { noise = smt.zeros(100):set(7, 0 / 0) })
    assert.same({ y[3], 0 }, { mean[3], variance[3] })
  end)

  it("refuse bad input, each in its own words", function()
    for _, n in ipairs { 9, 3000 } do
      local T, y = covariance("matern", n), with_gaps(smt.randn(n), 0.2):set({ 1, 2 }, { 0 / 0, 1 })
      for _, call in ipairs { T.loglik, T.predict, function(K, x, options)
        options.given = x
        return K:sample(1, options)
      end } do
        expect.failure(function() call(T, y, { noise = -1 }) end, "negative")
        expect.failure(function() call(T, y, { noise = smt.ones(n):set(2, 1 / 0) }) end, "noise", "not finite")
        expect.failure(function() call(T, y, { noise = smt.ones(n + 1) }) end, "sizes disagree", "noise")
        expect.failure(function() call(T, y, { design = smt.ones(n + 1) }) end, "sizes disagree", "design")
        expect.failure(function() call(T, y, { design = smt.hcat(smt.ones(n), 3 * smt.ones(n)) }) end, "rank deficient")
        expect.failure(function() call(T, y, { design = smt.zeros(n):set(1, 1) }) end, "rank deficient")
        expect.failure(function() call(T, y:copy():set(2, 1 / 0), {}) end, "infinity")
        expect.failure(function() call(T - 0.1 * I(n), y, { noise = 0.01 }) end, "indefinite")
        expect.failure(function() call(-T, y, {}) end, "indefinite")
      end
      expect.failure(function() T:sample(1, { noise = 1 }) end, "given")
    end
  end)

  it("warn when the covariance is too near singular for the mean", function()
    covariance("gaussian", 60):predict(smt.randn(60):set(30, 0 / 0), { noise = 1e-13 })
    expect.warning("nearly singular")
  end)
end)

describe("conditional draws", function()
  it("have the mean and the variance of predict", function()
    local n = 100
    local T, y = covariance("matern", n), with_gaps(smt.randn(n), 0.5):set(R(80, n), 0 / 0)
    for _, options in ipairs { { noise = 0.1 + smt.rand(n) }, { noise = 0.1, design = R(1, n) } } do
      local mean, variance = T:predict(y, options)
      options.given = y
      local draws = T:sample(4000, options)
      expect.at_most(4.5, (draws:mean(2) - mean):rdivide((variance / 4000):sqrt()):norm("inf"))
      expect.near(smt.ones(n), draws:var(2):rdivide(variance), 0.1)
    end
    expect.near(y[y:isnan():eq(0):find()[1]], covariance("exponential", n):sample(1,
      { given = y })[y:isnan():eq(0):find()[1]], 1e-12)
  end)
end)
