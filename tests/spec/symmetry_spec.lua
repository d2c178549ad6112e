-- Every function that needs symmetry judges it to rounding, and in the same way.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local R, I = smt.range, smt.eye

local function kms(n, r) return smt.gallery("tkms", n, r) end

--- Each needs a symmetric definite matrix, and gives an error to hold against its bound.
local USES = {
  solve = function(A, F, b) return judge.backward_error(F, A:solve(b), b) end,
  eigs = function(A, F) return math.abs(A:eigs(1)[1] / judge.singular_values(F) - 1) end,
  chol = function(A, F) return (A:chol():full() * A:chol():full():transpose() - F):norm("fro") / F:norm("fro") end,
  sample = function(A, F) return math.abs(A:sample(2000):power(2):mean():mean() * #F / F:trace() - 1) / 1e10 end,
  loglik = function(A, F, b)
    local exact = judge.lu(F, b)
    return math.abs(2 * A:loglik(b) / (exact.logdet + b:dot(exact.x) + #b * math.log(2 * math.pi)) + 1)
  end,
  pcg = function(A, _, b)
    smt.pcg(A, b, { maxit = 1, tol = 1e-300 })
    return expect.warnings():find("Hermitian") and 1 or 0
  end,
}

local function nudged(A, size)
  return A + size * smt.sparse_toeplitz(#A, #A, { [1] = 1 })
end

describe("a matrix that is symmetric only to rounding", function()
  local K = smt.toeplitz((-R(0, 199) / 50):exp())
  local kernel = smt.matrix { { 0.1, 0.2, 0.1 }, { 0.2, 3, 0.2 }, { 0.1, 0.2, 0.1 + 2e-17 } }
  for name, A in pairs {
    ["a posterior covariance"] = K:lazy() - K:lazy() * (K + 0.01 * I(200)):inv() * K:lazy(),
    ["a Toeplitz matrix"] = nudged(kms(600), 3e-16), ["a dense matrix"] = nudged(kms(50), 3e-16):full(),
    ["a two-level matrix"] = smt.toeplitz2(kernel, 12, 12),
    ["a Kronecker product"] = smt.kron(nudged(kms(9), 3e-16), kms(10)),
  } do
    it("serves them all, as " .. name, function()
      for use, error_of in pairs(USES) do
        expect.at_most(1e-10, error_of(A, A:full(), smt.randn(#A)), use)
      end
    end)
  end

  it("takes the routes of a Hermitian one", function()
    assert.equal("autoregression", select(2, nudged(kms(600), 3e-16):solve(smt.ones(600))).method)
    local A = smt.toeplitz2(kernel, 12, 12)
    assert.is_true(not A:ishermitian() and smt.precond("optimal", A):ishermitian())
  end)
end)

describe("a matrix that is further from symmetric", function()
  it("is refused by them all", function()
    local T = nudged(kms(80), 1e-9)
    for _, A in ipairs { T, T:full(), T + smt.diagonal(smt.rand(80)), smt.kron(T, kms(2)) } do
      expect.failure(function() A:eigs(1) end, "not Hermitian")
      expect.failure(function() A:chol() end, "not Hermitian")
      expect.failure(function() A:sample() end, "not symmetric")
      expect.failure(function() A:loglik(smt.ones(#A)) end, "not symmetric")
      assert.equal(1, USES.pcg(A, nil, smt.randn(#A)))
    end
  end)
end)

describe("Kronecker factors of opposite phase", function()
  it("have a Cholesky factor", function()
    expect.near(smt.kron(kms(2), kms(2)):full():chol(), smt.kron(smt.i * kms(2), -smt.i * kms(2)):chol())
  end)
end)
