-- The 2-norm and condition numbers.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

describe("cond and the 2-norm", function()
  it("agree with the singular values on both sides of the switch to iteration", function()
    for _, n in ipairs { 30, 700 } do
      for _, A in ipairs { smt.gallery("tprandn", n), smt.gallery("gaussian", n), smt.gallery("tgrcar", n),
        smt.gallery("tkms", n, smt.complex(0.1, 0.6)), smt.gallery("crrandn", n), smt.gallery("tprandn", n + 9, n),
        smt.hankel(smt.gallery("tparter", n).t(smt.range(1, n)), smt.gallery("tparter", n).t(smt.range(n, -1))),
        smt.toeplitz2(smt.rand(3, 3) + smt.vector { 0, 9, 0 }:diag(), n // 10, 10) } do
        local largest, smallest = judge.singular_values(A)
        expect.near(largest, A:norm(), 1e-12, A.type)
        expect.near(largest / smallest, A:cond(), 1e-9, A.type)
      end
    end
  end)

  it("reach the closed form at a large order", function()
    local n = 10 ^ 5
    local T, cosine = smt.gallery("ttridiag", n, -1, 3, -1), math.cos(math.pi / (n + 1))
    expect.near(3 + 2 * cosine, T:norm(), 1e-10)
    expect.near((3 + 2 * cosine) / (3 - 2 * cosine), T:cond(), 1e-9)
    assert.equal(math.huge, smt.circulant { 1, 1 }:cond())
  end)
end)
