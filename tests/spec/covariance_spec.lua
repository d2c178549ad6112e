-- Likelihoods and draws keep their promises with singular, badly scaled and single-precision covariances.
local expect = require "tests.support.expect"
local precise = require "tests.support.precise"
local smt = require "smt"

expect.isolate(before_each, after_each)

local R, I, D = smt.range, smt.eye, smt.diagonal

local function bell(n, width) return smt.toeplitz((-(R(0, n - 1) / width):power(2)):exp()) end

local function exact_loglik(K, y)
  local seen = y:isnan():eq(0):find()
  local found = precise.solve(K:full()(seen, seen), y(seen))
  return -(found.logdet + y(seen):dot(found.x:real()) + #seen * math.log(2 * math.pi)) / 2
end

--- Two channels whose variances are 1e12 and 1e-12, with a correlation between them.
local function channels(count, correlation)
  local blocks = {}
  for k = 1, count do
    blocks[k] = smt.matrix { { 1e12, correlation }, { correlation, 1e-12 } } * 0.5 ^ (k - 1)
  end
  return smt.block_toeplitz(blocks)
end

describe("loglik", function()
  it("refuses a singular covariance whose pivots round to positive numbers", function()
    for _, K in ipairs { smt.toeplitz { 7, 7 }, smt.matrix { { 7, 7 }, { 7, 7 } }, smt.toeplitz { 7, 7 }:single() } do
      expect.failure(function() K:loglik { 1, 1 } end, "singular")
    end
  end)

  it("is within 0.01, or warns, on every route as the covariance nears singularity", function()
    local silent = 0
    for _, n in ipairs { 20, 150 } do
      for digits = 6, 18, 2 do
        local T = bell(n, 5 * math.sqrt(2)) + 10 ^ -digits * I(n)
        local smooth = (R(1, n) / 7):sin()
        for _, y in ipairs { smooth, smooth + 1e-5 * smt.randn(n), smooth:copy():set({ 3, 4, 9 }, 0 / 0) } do
          for _, K in ipairs { T, T:full() } do
            local ran, value = pcall(K.loglik, K, y)
            if expect.warnings() == "" and ran then
              expect.at_most(math.max(0.01, 1e-6 * math.abs(value)), math.abs(value - exact_loglik(K, y)), digits)
              silent = silent + 1
            else
              assert(digits > 10 and (ran or value:find("not positive definite")), value)
            end
          end
        end
      end
    end
    assert.is_true(silent >= 36)
  end)

  it("is not disturbed by variances of very different sizes", function()
    local y = smt.randn(100)
    local K = smt.gallery("tkms", 100, 0.9) + D(smt.ones(100):set({ 1 }, 1e12))
    expect.near(exact_loglik(K, y), K:loglik(y), 1e-12)
    y = channels(50, 0.5):sample()
    expect.near(exact_loglik(channels(50, 0.5), y), channels(50, 0.5):loglik(y), 1e-12)
  end)
end)

describe("sample", function()
  it("keeps a small nugget in single precision", function()
    local x = (bell(10000, 1e4) + 1e-3 * I(10000)):single():sample():double()
    expect.near(0.002, x:diff():power(2):mean(), 0.06)
  end)

  it("refuses what rounding to single precision cannot explain", function()
    local column = smt.ones(10000):set({ 1 }, 0.998)
    expect.failure(function() smt.toeplitz(column):single():sample() end, "indefinite")
    expect.failure(function() smt.circulant(column):single():sample() end, "indefinite")
  end)

  it("draws from a singular covariance that rounding made indefinite, and warns if it is by much", function()
    expect.near(1, bell(2000, 2000):single():sample(3000)(1, ":"):double():var(), 0.1)
    expect.near(1, bell(100, 100):full():single():sample(3000)(1, ":"):double():var(), 0.1)
    smt.toeplitz(smt.ones(10000):set({ 1 }, 0.9998)):single():sample()
    expect.warning("rounding of its entries")
  end)

  it("keeps a tiny variance beside a huge one", function()
    for _, correlation in ipairs { 0.5, 1 } do
      for _, K in ipairs { channels(20, correlation), channels(20, correlation):full() } do
        local X = K:sample(4000)
        expect.near({ 1, 1, correlation }, smt.vector { X(9, ":"):var() / 1e12, X(10, ":"):var() * 1e12,
          X(9, ":"):dot(X(10, ":")) / 4000 }, 0.1)
      end
    end
  end)
end)
