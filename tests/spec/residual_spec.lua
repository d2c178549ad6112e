-- Consistent systems leave a small residual, however ill conditioned they are.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local precise = require "tests.support.precise"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function smooth(n, width)
  return smt.toeplitz(smt.vector(n, function(i) return math.exp(-((i - 1) / width) ^ 2) end))
end

describe("a numerically singular system", function()
  it("that is consistent leaves the residual that dense LU does", function()
    for _, n in ipairs { 100, 512, 700 } do
      local sinc = smt.gallery("tprolate", n, 0.1)
      for _, T in ipairs { smooth(n, 20), smooth(n, 7), sinc, sinc * smt.complex(1, 2),
        smt.hankel(sinc.t(smt.range(1, n)), sinc.t(smt.range(n, -1))) } do
        local b = T * smt.ones(n)
        local x, info = T:solve(b)
        expect.at_most(1e-10, judge.residual(T, x, b), T.type .. n)
        expect.at_most(1e-10, info.residual)
        expect.warning("nearly singular")
      end
    end
  end)

  it("does so in the consistent columns of a mixed right-hand side", function()
    local T, B = smooth(600, 20), smt.randn(600, 2)
    B:set(":", 2, T * smt.ones(600))
    local X, info = T:solve(B)
    expect.at_most(1e-10, judge.residual(T, X(":", 2), B(":", 2)))
    assert.is_true(info.residual > 0.01)
    expect.warning("relative residual")
  end)
end)

describe("info.residual", function()
  it("stays within the promise where that takes the last digits of x", function()
    local n = 800
    local T = smooth(n, 20) + 3e-5 * smt.eye(n)
    local b = smt.randn(n)
    expect.at_most(1e-10, judge.residual(T, T:solve(b), b))
  end)

  it("is that of the answer, for every shape and precision", function()
    for _, T in ipairs { smt.gallery("tprandn", 60, 40), smt.gallery("tprandn", 60):single(), smt.randn(60, 7) } do
      local b = smt.randn(60)
      for _, damp in ipairs { 0, 0.5 } do
        local x, info = T:solve(b, { damp = damp })
        expect.near(judge.residual(T, x, b), info.residual, 1e-6)
      end
    end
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
end)

describe("with variances from 1e-12 to 1e12 side by side, the residual is small", function()
  local D = smt.diagonal

  for _, n in ipairs { 100, 17000 } do
    it("at order " .. n, function()
      local T, wild = smt.gallery("tkms", n, 0.8), smt.ones(n):times(10):power(24 * smt.rand(n) - 12)
      local S, blocks = D(wild:sqrt()), {}
      for k = 1, n // 2 do
        blocks[k] = smt.matrix { { 1e12, 0.5 }, { 0.5, 1e-12 } } * 0.8 ^ (k - 1)
      end
      local channels = smt.block_toeplitz(blocks)
      for k, case in ipairs { { T + D(smt.ones(n):set({ 1 }, 1e12)), smt.ones(n) }, { T + D(wild), smt.ones(n) },
        { S * T * S + D(wild), wild:sqrt() }, { S * (T:tril() * smt.i) + D(wild:sqrt()) * 4, wild:sqrt() },
        { channels, channels:sample() } } do
        local A, b = table.unpack(case)
        local x = A:solve(b)
        expect.at_most(1e-10, n > 100 and (b - A * x):norm() / b:norm() or judge.residual(A, x, b), "case " .. k)
      end
      expect.warnings()
    end)
  end
end)
