-- Autocovariances, and the autoregressions that fit them.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local precise = require "tests.support.precise"
local smt = require "smt"

expect.isolate(before_each, after_each)

describe("time series", function()
  it("have the autocovariance of the definition", function()
    for _, n in ipairs { 1, 5, 400 } do
      for _, x in ipairs { smt.randn(n) + 100, smt.complex(smt.randn(n), smt.randn(n)) } do
        local centred = x - x:sum() / n
        expect.near(smt.vector(n + 2, function(k)
          return k > n and 0 or centred(smt.range(1, n - k + 1)):dot(centred(smt.range(k, n))) / n
        end), smt.autocovariance(x, n + 1), 1e-12)
      end
    end
  end)

  it("have the autoregression that the Yule-Walker equations give", function()
    for _, x in ipairs { smt.randn(99), smt.complex(smt.randn(99), smt.randn(99)) } do
      local r = smt.autocovariance(x, 20)
      local function coefficients(order)
        return judge.lu(smt.toeplitz(r(smt.range(1, order))), r(smt.range(2, order + 1))).x
      end
      local fit = smt.durbin(r)
      expect.near(coefficients(20), fit.coefficients, 1e-13)
      expect.near(smt.vector(20, function(k) return coefficients(k)[k] end), fit.reflection, 1e-13)
      expect.near(r[1] - r(smt.range(2, 21)):dot(fit.coefficients), fit.variance)
    end
    assert.same({ 0, 2 }, { #smt.durbin { 2 }.coefficients, smt.durbin { 2 }.variance })
  end)

  it("name the lag at which an autocovariance fails", function()
    expect.failure(function() smt.durbin { 1, 0.9, 0 } end, "smt.durbin", "lag 2")
    expect.failure(function() smt.durbin { 0, 0 } end, "lag 0")
    expect.failure(function() smt.autocovariance({ 1, 0 / 0 }, 1) end, "not finite")
  end)
end)

describe("an autoregression of single-precision data", function()
  it("has the variance of the same data in double", function()
    local y = smt.vector(4000, function(i)
      return math.sin(0.05 * i) * math.sin(math.pi * i / 4000) ^ 2 + 1e-4 * math.sin(i ^ 2)
    end):single()
    expect.near(1.1988e-8, smt.durbin(smt.autocovariance(y, 16)).variance, 1e-4)
    smt.durbin(smt.autocovariance(y, 2):single())
    expect.warning("ill conditioned for its precision")
  end)
end)

describe("the sunspot series", function()
  it("has R's Yule-Walker coefficients", function()
    local r = smt.autocovariance(smt.read("docs/examples/sunspots.csv", { column = "SUNACTIVITY" }), 4)
    local published = { 1.2831003105694765, -0.45240924374091945, -0.20770298557575195, 0.047943648089542337 }
    expect.near(published, smt.durbin(r).coefficients, 1e-13)
    expect.near(published, smt.toeplitz(r(smt.range(1, 4))):solve(r(smt.range(2, 5))), 1e-13)
  end)
end)

describe("many short fits at once", function()
  it("are those of each column in extended precision", function()
    for _, count in ipairs { 1, 8, 19 } do
      local frames = smt.filter({ 1 }, { 1, -0.8 }, smt.randn(53, count)) * smt.diagonal((smt.randn(count) * 30):exp())
      local lags = smt.autocovariance(frames, 13)
      local fits = smt.durbin(lags)
      for j = 1, count do
        local x, r = frames(":", j) - frames(":", j):mean(), lags(":", j)
        expect.near(smt.xcorr(x, 13)(smt.range(14, 27)) / 53, r)
        local exact = precise.solve(smt.toeplitz(r(smt.range(1, 13))), r(smt.range(2, 14))).x
        expect.near(exact, fits.coefficients(":", j), 1e-12)
      end
    end
  end)

  it("name the column that is not definite", function()
    local lags = smt.vector { 1, 0.5, 0.2 } * smt.ones(1, 11)
    lags[3][10] = -0.9
    expect.failure(function() smt.durbin(lags) end, "lag 2", "column 10")
  end)
end)
