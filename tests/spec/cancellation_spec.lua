-- Expressions whose terms cancel, or whose factors leave the range, are right or warned of.
local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local R, I, D = smt.range, smt.eye, smt.diagonal

local function kms(n, r) return smt.gallery("tkms", n, r) end

describe("an expression whose terms cancel", function()
  local function cancelling(n, size)
    local d = D(1 + R(1, n) / n)
    return (size * kms(n):lazy() * I(n) + d) - size * kms(n), d
  end

  it("is warned of by whatever works on it", function()
    for _, n in ipairs { 20, 100 } do
      for _, use in ipairs { "solve", "logdet", "norm", "eig", "cond", "loglik", "expm", "inv", "sample" } do
        local A = cancelling(n, 1e12)
        A[use](A, (use == "solve" or use == "loglik") and smt.ones(n) or nil)
        assert(expect.warnings() ~= "", use)
      end
      cancelling(n, 1e12):norm("fro")
      expect.warning("cancel")
    end
  end)

  it("is solved to its own rounding beyond the reach of dense LU", function()
    local A, d = cancelling(20000, 1e4)
    expect.near(d:solve(smt.ones(20000)), A:solve(smt.ones(20000)), 1e-10)
    A, d = cancelling(20000, 1e9)
    expect.near(d:solve(smt.ones(20000)), A:solve(smt.ones(20000)), 1e-5)
    expect.warning("cancel")
  end)
end)

describe("a Kronecker product whose shift cancels its diagonal", function()
  it("has exact norms", function()
    local T = kms(30, 1e-8)
    expect.near(1e-8 * math.sqrt(4 * 29 * 30), (smt.kron(T, T) - I(900)):norm("fro"), 1e-12)
    for _, A in ipairs { smt.kron(T, kms(3, 1e-9), kms(4, 1e-7):full()) - I(360),
      smt.kron(smt.randn(2, 3), smt.randn(3, 2)) + I(6), smt.kron(kms(4):inv(), smt.i * kms(3):sparse()) + I(12) } do
      for _, p in ipairs { 1, "inf", "fro" } do
        expect.near(A:full():norm(p), A:norm(p))
      end
    end
  end)
end)

describe("factors of opposite scale", function()
  it("are balanced, in either order", function()
    for _, size in ipairs { 1e200, 1e-200 } do
      local A, B = size * kms(3), kms(3) / size
      for _, tiny in ipairs { 1e-150, 1e150 } do
        expect.near(3.0625 * tiny, (smt.kron(A, B) * (tiny * smt.ones(9)))[1])
        expect.near(smt.kron(kms(3), kms(3)) * smt.ones(9), smt.kron(A, B):inv():solve(tiny * smt.ones(9)) / tiny)
        expect.near(tiny * kms(3) * kms(3) * smt.ones(3), A:lazy() * B * (tiny * smt.ones(3)))
        local sum = B + D(smt.ones(3) / size)
        expect.near(tiny * kms(3) * (kms(3) + I(3)) * smt.ones(3), size * kms(3):lazy() * sum * (tiny * smt.ones(3)))
      end
      assert.is_true(smt.kron(A, B).outer == A and smt.kron(A, B):transpose().inner == B)
    end
  end)

  it("are balanced in single precision", function()
    local K = smt.kron((1e25 * kms(3)):single(), (1e-25 * kms(3)):single())
    expect.near(3.0625e-20, (K * (1e-20 * smt.ones(9)):single())[1], 1e-6)
  end)
end)
