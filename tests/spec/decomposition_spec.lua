local expect = require "tests.support.expect"
local families = require "tests.support.families"
local judge = require "tests.support.judge"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function for_every_kind(check)
  for _, kind in ipairs(samples.kinds) do
    for _, size in ipairs { { 1, 1 }, { 6, 6 }, { 12, 5 }, { 5, 12 }, { 30, 30 } } do
      for _, element in ipairs(samples.elements) do
        local A = samples.new(kind, size[1], size[2], element)
        check(A, A:isa("single") and 2e-5 or 2e-13, ("%s %s %d x %d"):format(element, kind, A:size()))
      end
    end
  end
end

local function identity(n)
  return smt.eye(n):full()
end

--- A Hankel matrix of rank 4.
local function two_waves(m, n)
  local h = smt.vector(m + n - 1, function(k) return math.sin(0.3 * k) + 2 * math.cos(1.1 * k) end)
  return smt.hankel(h(smt.range(1, m)), h(smt.range(m, -1)))
end

--- Taylor's series after halvings, in plain Lua.
local function exponential(A)
  local halvings = math.max(0, math.ceil(math.log(A:norm("fro") + 1, 2)))
  local X, sum = samples.read(A:double() / 2 ^ halvings), reference.identity(A:size(1))
  for k = 20, 1, -1 do
    sum = reference.map(function(re, im) return re / k, im / k end, reference.multiply(X, sum))
    sum = reference.combine(reference.binary.add, reference.identity(X.m), sum)
  end
  for _ = 1, halvings do
    sum = reference.multiply(sum, sum)
  end
  return sum
end

describe("svd", function()
  it("has LAPACK's values, and orthonormal vectors that rebuild the matrix", function()
    for_every_kind(function(A, tolerance, label)
      local s, U, V = A:svd { vectors = true }
      expect.near(judge.all_singular_values(A), s, tolerance, label)
      expect.near(s, A:svd(), tolerance, label)
      expect.near(A, U * s:diag() * V:ctranspose(), tolerance, label)
      expect.near(identity(#s), U:ctranspose() * U, tolerance, label)
      expect.near(identity(#s), V:ctranspose() * V, tolerance, label)
      assert.is_true(s:isreal() and U:isreal() == A:isreal() and U:isa("single") == A:isa("single"))
    end)
  end)

  it("serves singular, indefinite, badly scaled and empty matrices", function()
    for _, A in ipairs { smt.circulant { 1, -1, 0, 0 }, smt.toeplitz { 0, 1, 2, -3, 1 }, two_waves(9, 9) } do
      for _, scale in ipairs { 1, 1e-300, 1e300 } do
        local s, U, V = (scale * A):svd { vectors = true }
        expect.near(judge.all_singular_values(A), s / scale, 1e-14)
        expect.near(A, U * (s / scale):diag() * V:transpose(), 1e-14)
        expect.near(identity(#s), U:transpose() * U)
      end
    end
    assert.same({ 0, 1 }, { smt.zeros(0, 3):svd():size() })
    expect.failure(function() smt.vector { 1, 0 / 0 }:svd() end, "not finite")
    expect.failure(function() smt.ones(4):times(1e308):svd() end, "overflows")
  end)

  it("takes a circulant of a large order", function()
    local s = smt.sparse_circulant(100000, { [0] = 2, [1] = -1, [-1] = -1 }):svd()
    expect.near({ 4, 2 }, { s[1], s[50000] })
  end)
end)

describe("rank and pinv", function()
  it("meet Penrose's conditions for every kind", function()
    for_every_kind(function(A, tolerance, label)
      local X, s = A:pinv(), judge.all_singular_values(A)
      local rank = A:rank()
      tolerance = rank > 0 and tolerance * s[1] / s[rank] or 0
      expect.near(A, A * X * A, tolerance, label)
      expect.near(X, X * A * X, tolerance, label)
      expect.near((A * X):ctranspose(), A * X, tolerance, label)
      expect.near((X * A):ctranspose(), X * A, tolerance, label)
      assert.equal((A.type:find("^circulant") or A.type == "diagonal") and A.type or "dense", X.type)
    end)
  end)

  it("judge the rank in the precision of the data, or by a tolerance", function()
    local H = two_waves(40, 25)
    assert.same({ 4, 4, 4, 2 }, { H:rank(), H:single():rank(), (H * 1e-300):rank(), H:rank(20) })
    assert.equal(2, H:pinv(20):rank())
    expect.near({ 10 / 21, -30 / 21, 20 / 21 }, smt.circulant { 0.1, 0.2, -0.3 }:single():pinv().c)
    assert.same({ 0, 0 }, { smt.zeros(3, 2):rank(), smt.zeros(0, 2):rank() })
    expect.near(smt.zeros(2, 3), smt.zeros(3, 2):pinv())
    expect.failure(function() H:rank(-1) end, "tolerance")
    expect.failure(function() smt.matrix { { 1e-320 } }:pinv() end, "overflows")
  end)

  it("need no decomposition for a large regular Toeplitz matrix, and are not misled by a singular one", function()
    assert.equal(50000, smt.gallery("tkms", 50000):rank())
    assert.equal(4, two_waves(250, 250):rank())
    local P = smt.gallery("tprolate", 250)
    local s = judge.all_singular_values(P)
    assert.is_true(s[P:rank(1e-6)] > 1e-6 and s[P:rank(1e-6) + 1] < 1e-6)
    local T = smt.gallery("tprandn", 250)
    expect.near(identity(250), T * T:pinv(), 1e-10)
  end)
end)

describe("qr", function()
  it("gives thin factors for every kind", function()
    for_every_kind(function(A, tolerance, label)
      local Q, R = A:qr()
      expect.near(A, Q * R, tolerance, label)
      expect.near(identity(math.min(A:size())), Q:ctranspose() * Q, tolerance, label)
      assert.is_true(R == R:triu())
    end)
  end)

  it("serves many columns, a low rank and extreme scales", function()
    for _, A in ipairs { smt.randn(320, 300), two_waves(30, 20) * 1e300, two_waves(20, 30) * 1e-300 } do
      local Q, R = A:qr()
      expect.at_most(1e-14, (Q * R - A):norm("fro") / A:norm("fro"))
      expect.at_most(1e-13, (Q:transpose() * Q - smt.eye(R:size(1))):norm("fro"))
    end
  end)
end)

describe("expm", function()
  it("agrees with Taylor's series for every kind", function()
    for _, kind in ipairs(samples.kinds) do
      for _, element in ipairs(samples.elements) do
        local A = samples.new(kind, 12, 12, element)
        expect.near(exponential(A), A:expm(), A:isa("single") and 1e-5 or 1e-12, kind)
        assert.equal(A:isreal(), A:expm():isreal())
      end
    end
    assert.equal("circulant", smt.circulant { 1, 2, 3 }:expm().type)
  end)

  it("keeps a triangular Toeplitz matrix so", function()
    for _, element in ipairs(samples.elements) do
      local T = samples.new("toeplitz", 20, 20, element)
      for _, A in ipairs { T:tril(), T:triu(), T:triu(1):sparse(), T:tril():triu() } do
        assert.equal("toeplitz", A:expm().type)
        expect.near(exponential(A), A:expm(), A:isa("single") and 1e-5 or 1e-12)
      end
    end
  end)

  it("gives Poisson's law, though exp(-2000) underflows", function()
    local p = smt.sparse_toeplitz(4000, 4000, { [0] = -2000, [-1] = 2000 }):expm()(":", 1)
    expect.near(1, p:sum(), 1e-13)
    expect.near(2000, p:dot(smt.range(0, 3999)), 1e-13)
    expect.near(2000 / 1500, p[1501] / p[1500])
  end)

  it("takes a long series: exp(-a log(1 - z)) is the binomial one", function()
    local n, a = 30000, 0.4
    local f = smt.toeplitz(smt.vector(n, function(i) return i == 1 and 0 or a / (i - 1) end)):tril():expm()(":", 1)
    local term = 1
    expect.near(smt.vector(n, function(i)
      term = i == 1 and 1 or term * (a + i - 2) / (i - 1)
      return term
    end), f, 1e-13)
  end)

  it("reports overflow and NaN", function()
    for _, A in ipairs { smt.circulant { 800, 1 }, smt.toeplitz({ 800, 1 }, { 800, 0 }), smt.randn(3, 3) + 800 } do
      expect.failure(function() A:expm() end, "exponential", "overflows")
    end
    expect.failure(function() smt.circulant { 0 / 0, 1 }:expm() end, "not finite")
    expect.failure(function() smt.ones(2, 3):expm() end, "square")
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

describe("the SVD of a square real Toeplitz matrix", function()
  it("is that of LAPACK", function()
    local shift = smt.toeplitz({ 0, 0, 0 }, { 0, 1, 0 })
    for _, T in ipairs { smt.gallery("tprandn", 31), smt.gallery("tgrcar", 40), shift } do
      local s, U, V = T:svd { vectors = true }
      expect.near(judge.all_singular_values(T), s)
      expect.near(s, T:svd())
      expect.near(T:full(), U * smt.diagonal(s) * V:transpose())
      expect.near(smt.eye(#T):full(), U:transpose() * U)
    end
  end)
end)
