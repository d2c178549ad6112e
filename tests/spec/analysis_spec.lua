local expect = require "tests.support.expect"
local families = require "tests.support.families"
local judge = require "tests.support.judge"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function check_determinant(A, label)
  local dense, logarithm, phase = judge.lu(A), A:logdet()
  local tolerance = 1e-14 * #A + 1e-14 / dense.rcond
  expect.at_most(tolerance + 1e-14 * math.abs(logarithm), math.abs(logarithm - dense.logdet), label)
  expect.at_most(tolerance, (dense.phase - phase):abs(), label)
  assert.equal(A:isreal(), math.type(phase) ~= nil)
end

describe("determinants", function()
  it("agree with dense LU for every kind", function()
    for _, kind in ipairs { "circulant", "toeplitz", "hankel", "circulant2", "toeplitz2", "dense" } do
      for _, n in ipairs { 1, 2, 3, 4, 5, 30, 47 } do
        for _, element in ipairs { "double", "complex" } do
          local A = samples.new(kind, n, n, element)
          check_determinant(A, kind .. n)
          expect.near(judge.lu(A).phase * math.exp(judge.lu(A).logdet), A:det(), 1e-11)
        end
      end
    end
  end)

  it("agree with dense LU on the hard families, before and after a solve", function()
    for _, family in ipairs(families) do
      for _, n in ipairs { 101, 1100 } do
        local T = family[2](n)
        if n > 1000 then
          T:solve(smt.ones(n))
        end
        check_determinant(T, family[1])
      end
    end
    expect.warnings()
  end)

  it("have their closed forms at large orders and extreme scales", function()
    local n = 50000
    expect.near((n - 1) * math.log(0.19), smt.gallery("tkms", n, 0.9):logdet(), 1e-13)
    expect.near(n + 1, smt.gallery("ttridiag", n):det(), 1e-7)
    expect.near(10 ^ 9 * math.log(3), smt.sparse_toeplitz(10 ^ 9, 10 ^ 9, { [0] = -3, [5] = 1 }):logdet())
    expect.near(49 * math.log(0.75) + 50 * math.log(1e300), (smt.gallery("tkms", 50) * 1e300):logdet())
    assert.equal(math.huge, (smt.gallery("tkms", 50) * 1e300):det())
    expect.warning("logdet")
  end)
end)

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
end)

describe("eig", function()
  local function check_pairs(A, label)
    local values, V = A:eig { vectors = true }
    local n, tolerance = #A, A:isa("single") and 1e-5 or 1e-12
    expect.near(reference.multiply(samples.read(A), samples.read(V)), V * values:diag(), tolerance, label)
    expect.near(A:trace() + A:norm(), values:sum() + A:norm(), tolerance, label)
    expect.near(smt.ones(n), (V:ctranspose() * V):diag(), tolerance, label)
    expect.near(values:abs():sum(), A:eig():abs():sum(), tolerance, label)
    if A:ishermitian() then
      expect.near(smt.eye(n), V:ctranspose() * V, tolerance, label)
      assert(values:isreal() and V:isreal() == A:isreal(), label)
      assert(n == 1 or A.type:find("circulant") or values:diff():min() >= 0, label)
    end
  end

  it("gives eigenpairs of every kind, general and Hermitian", function()
    for _, kind in ipairs { "circulant", "toeplitz", "hankel", "circulant2", "toeplitz2", "dense" } do
      for _, n in ipairs { 1, 2, 3, 12, 13 } do
        for _, element in ipairs(samples.elements) do
          local A = samples.new(kind, n, n, element)
          check_pairs(A, kind .. n)
          check_pairs(A + A:ctranspose(), "Hermitian " .. kind .. n)
        end
      end
    end
  end)

  it("has a closed form for tridiagonal matrices", function()
    for _, sides in ipairs { { -1, -1 }, { 2, 0.5 }, { -1, -3 }, { 1, -4 }, { smt.i, -smt.i }, { smt.i, 2 } } do
      check_pairs(smt.gallery("ttridiag", 9, sides[1], 0.3, sides[2]))
    end
    local n = 10 ^ 6
    expect.near(4 * math.sin(math.pi / (2 * n + 2)) ^ 2, smt.gallery("ttridiag", n):eig()[1])
  end)

  it("keeps FFT order for a circulant", function()
    expect.near({ 10, smt.complex(-2, 2), -2, smt.complex(-2, -2) }, smt.circulant { 1, 2, 3, 4 }:eig())
  end)
end)

describe("chol", function()
  it("gives the lower factor", function()
    for _, A in ipairs { smt.gallery("tkms", 1), smt.gallery("tkms", 40, smt.complex(0.4, 0.7)), families[11][2](100),
      smt.circulant { 4, 1, 0, 1 }, smt.gallery("algdec", 9):full(), smt.gallery("ttridiag", 12) * 1e301,
      smt.gallery("expdec", 20):single(), smt.gallery("tkms", 9):inv() } do
      local L = A:chol()
      assert(L.type == "dense" and L == L:tril() and L:diag():real():min() >= 0)
      expect.near(A, L * L:ctranspose())
    end
  end)

  it("says where a matrix is not definite", function()
    expect.failure(function() smt.toeplitz { 1, 0.9, 0 }:chol() end, "chol", "not positive definite", "order 3")
    expect.failure(function() smt.toeplitz { 1, 0.9, 0 }:full():chol() end, "order 3")
    expect.failure(function() smt.toeplitz({ 2, 1 }, { 2, 0 }):chol() end, "not Hermitian")
  end)
end)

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
