-- Results that are exact where they can be, and reports that are measured.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local precise = require "tests.support.precise"
local smt = require "smt"

expect.isolate(before_each, after_each)

describe("a product of whole numbers", function()
  it("is exact for every kind", function()
    local function whole(m, n) return (smt.randn(m, n) * 1000):round() end
    local c = whole(300)
    for _, A in ipairs { smt.toeplitz(smt.range(1, 38)), smt.toeplitz(c), smt.circulant(c + smt.i * whole(300)),
      smt.hankel(c), smt.toeplitz2(whole(5, 7), 20, 15), smt.circulant2(whole(5, 7), 20, 15),
      smt.toeplitz(c:sign()):single() } do
      local x = A:isa("single") and whole(#A, 2):sign() or whole(#A, 2)
      assert.is_true(A * x == precise.product(A, x))
      assert.is_true(x:transpose() * A == precise.product(x:transpose(), A))
    end
  end)
end)

describe("a two-level matrix plus a multiple of the identity", function()
  it("keeps its kind", function()
    for _, kind in ipairs { "toeplitz2", "circulant2" } do
      local K = smt.randn(3, 5)
      assert.equal(kind, (smt[kind](K, 256, 256) + 0.01 * smt.eye(65536)).type)
      local A = smt[kind](K, 4, 6)
      expect.near(smt.i * smt.eye(24):full() - A:full(), smt.i * smt.eye(24) - A)
    end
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

describe("info", function()
  it("has the condition of a damped two-level matrix, not that of its damping", function()
    local A = smt.toeplitz2({ { 0, -1, 0 }, { -1, 8, -1 }, { 0, -1, 0 } }, 20, 20)
    expect.near(0.338, select(2, A:solve(smt.ones(400), { damp = 0.01 })).rcond, 0.3)
  end)

  it("is measured for a solve with an inverse", function()
    local T = smt.gallery("gaussian", 300, 0.3)
    local b = smt.vector(300, function(i) return (-1) ^ i * math.sin(math.pi * i / 301) ^ 4 end)
    local x, info = T:inv():solve(b)
    expect.near(precise.product(T, b), x, 1e-15)
    assert.is_true(info.residual > 0 and info.backward_error > 0 and info.backward_error < 2e-15)
    expect.near(judge.lu(T).rcond, info.rcond, 0.9)
  end)

  it("of LSQR does not claim convergence on the strength of the preconditioner", function()
    local T = smt.gallery("ttridiag", 2000, -1, 2 + 1e-8, -1)
    for _, b in ipairs { smt.ones(2000), smt.randn(2000), T * smt.ones(2000) } do
      local _, info = smt.lsqr(T, b, { precond = smt.precond("strang", T) })
      assert.equal(info.converged, expect.warnings() == "")
      assert.is_true(not info.converged or info.relres < 0.1)
    end
  end)
end)

describe("a product", function()
  it("does not depend on the number of threads", function()
    for _, case in ipairs { { "tprandn", 9000, 1 }, { "tprandn", 150000, 1 }, { "crrandn", 1 << 16, 1 },
      { "tprandn", 3000, 40 }, { "ttridiag", 100000, 2 } } do
      local T, x = smt.gallery(case[1], case[2]), smt.randn(case[2], case[3])
      smt.config { threads = 1 }
      local alone = (1 * T) * x
      smt.config { threads = 0 }
      for _ = 1, 5 do
        assert.is_true(alone == (1 * T) * x)
      end
    end
  end)
end)
