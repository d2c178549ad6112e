-- The inverse of a Toeplitz matrix, as a kind of its own.
local expect = require "tests.support.expect"
local families = require "tests.support.families"
local judge = require "tests.support.judge"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

describe("the inverse of a Toeplitz matrix", function()
  it("is as accurate as a solve, column by column", function()
    for _, family in ipairs(families) do
      local T = family[2](70)
      expect.at_most(2e-15, judge.backward_error(T, T:inv():full(), smt.eye(70):full()), family[1])
    end
    expect.warnings()
  end)

  it("takes O(n) memory, and has the known tridiagonal form for tkms", function()
    smt.config { max_memory = 100e6 }
    local n = 10 ^ 5
    local X = smt.gallery("tkms", n):inv()
    expect.near({ 4 / 3, 5 / 3, -2 / 3, 1 / 3 }, { X(1, 1), X(7, 7), X[7][8], (X * smt.ones(n))[9] })
    expect.near((5 * n - 2) / 3, X:trace(), 1e-13)
  end)

  it("has every method of its full matrix", function()
    for _, n in ipairs { 2, 9, 40 } do
      for _, element in ipairs { "double", "complex" } do
        local T, R = samples.new("toeplitz", n, n, element)
        local X, F = T:inv(), samples.to_smt(reference.solve(R, reference.identity(n)), element)
        for _, name in ipairs { "full", "abs", "conj", "real", "transpose", "ctranspose", "diag", "tril", "sum", "max",
          "diff", "trace", "norm", "det", "logdet", "cond", "inv", "copy", "nnz" } do
          expect.near(F[name](F), X[name](X), 1e-11, name)
        end
        local B = smt.randn(n, 2)
        for _, f in ipairs {
          function(A) return A * B end, function(A) return B:transpose() * A end, function(A) return 3 * A - 1 end,
          function(A) return (A:solve(B)) end, function(A) return B:transpose() / A end, function(A) return A ^ 2 end,
          function(A) return A[2][1] end, function(A) return A(":", { 2, 1 }) end, function(A) return A:diag(1) end,
          function(A) return A:diag(-1) end, function(A) return A:sum(2) end, function(A) return A * T end,
        } do
          expect.near(f(F), f(X), 1e-11)
        end
      end
    end
  end)
end)
