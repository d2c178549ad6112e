-- Diagonal and lazy matrices. The property tests cover their entries and arithmetic.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function covariance(n, length)
  return smt.toeplitz(smt.vector(n, function(i) return math.exp(-((i - 1) / length) ^ 2 / 2) end))
end

local function most_of(n)
  local kept = {}
  for i = 1, n do
    kept[#kept + 1] = math.random() > 0.07 and i or nil
  end
  return kept
end

local function check_solve(A, method, options)
  local b = smt.randn(#A, 2)
  local x, info = A:solve(b, options)
  expect.at_most(A:isa("single") and 3e-7 or 2e-15, judge.backward_error(A:double(), x, b), method)
  assert.equal(method, info.method)
  return info
end

describe("a diagonal matrix", function()
  it("stays diagonal, in O(n) memory", function()
    local n = 200000
    local d = smt.rand(n) + 1
    local D, ones = smt.diagonal(d), smt.ones(n)
    smt.config { max_memory = smt.memory() + 1e8 }
    local results = { [D + D] = 2 * d, [D * D] = d:times(d), [D ^ 0.5] = d:power(0.5), [D ^ -2] = d:power(-2),
      [D:inv()] = d:ldivide(1), [D:pinv()] = d:ldivide(1), [D:chol()] = d:power(0.5), [D / D] = ones, [D ^ 0] = ones,
      [D:solve(3 * D)] = 3 * ones, [D:expm()] = ones:times(math.exp(1)):power(d), [D:tril()] = d, [-D:abs()] = -d }
    for result, diagonal in pairs(results) do
      assert.equal("diagonal", result.type)
      expect.at_most(1e-14, (result.d - diagonal):norm("inf"))
    end
    assert.same({ d:max(), d:max(), d:min(), n }, { D:norm(), D:eigs(1)[1], D:eig()[1], D:rank() })
    expect.near({ d:max() / d:min(), d:sum() }, { D:cond(), D:trace() })
    expect.near(d(smt.range(1, 500)):prod(), smt.diagonal(d(smt.range(1, 500))):det(), 1e-13)
    assert.same({ "lazy", "lazy" }, { (D + smt.eye(n)).type, (smt.gallery("tkms", n) * D).type })
    expect.at_most(1e-15, ((D + smt.eye(n)):solve(d + 1) - 1):norm("inf"))
  end)

  it("is exact entry by entry, and says when it is singular", function()
    local D = smt.diagonal { 1e-30, -4, 1e30 }
    assert.is_true(D:solve { 1e-30, 4, 2e30 } == smt.vector { 1, -1, 2 })
    expect.warning("nearly singular")
    expect.near(1e-15, (D ^ 0.5)(1, 1))
    local Z = smt.diagonal { 2, 0 }
    expect.failure(function() Z:solve { 1, 1 } end, "singular")
    assert.equal(0, Z:det())
    expect.near({ 0.5, 0 }, Z:solve({ 1, 1 }, { method = "svd" }))
    expect.near({ 0.4, 0 }, Z:solve({ 1, 1 }, { damp = 1 }))
    expect.failure(function() smt.diagonal(smt.ones(2, 2)) end, "vector", "2 x 2")
  end)
end)

describe("a lazy matrix", function()
  it("keeps the values that its dense operands had", function()
    local M, rows = smt.ones(3, 3), smt.vector { 1, 2 }
    local L = (smt.eye(3):lazy() + M)(rows, rows)
    M[1][1], rows[1] = 9, 3
    expect.near({ { 2, 1 }, { 1, 2 } }, L, 0)
  end)

  it("solves with gaps, uneven noise and variable coefficients", function()
    local n, seen = 500, most_of(500)
    local T, d = covariance(n, 20), smt.rand(n) + 0.5
    local G = smt.toeplitz(smt.vector(n, function(i) return i == 1 and 3 or -i ^ -2.5 end), smt.zeros(n):set(1, 3))
    local K = T:lazy()(seen, seen) + smt.diagonal(1e-4 * (smt.rand(#seen) + 0.2))
    check_solve(1 * K, "skeleton")
    local info = check_solve(K, "iterative", { method = "iterative" })
    local _, dense = K:full():solve(smt.ones(#K))
    assert.is_true(info.rcond > dense.rcond and info.rcond < 100 * dense.rcond)
    check_solve(K:single(), "skeleton")
    expect.warnings()
    check_solve(smt.diagonal(d) * G * smt.diagonal(d:power(9)), "factors")
    for _, A in ipairs { smt.eye(n) + 100 * smt.diagonal(d) * G,
      smt.diagonal(smt.complex(d, d)) * G:ctranspose() + T, (G:lazy() * G):transpose() + smt.eye(n),
      smt.diagonal(smt.ones(n):times(1e8):power(smt.rand(n))) + G, 1e300 * (G + smt.diagonal(d)),
      1e-300 * (G + smt.diagonal(d)), smt.diagonal(d) + G:inv() } do
      check_solve(A, "iterative")
    end
  end)

  it("takes O(n) memory for that", function()
    local n, seen = 30000, most_of(30000)
    smt.config { max_memory = smt.memory() + 3e7 }
    local K = covariance(n, 50):lazy()(seen, seen) + smt.diagonal(1e-3 * (smt.rand(#seen) + 0.2))
    local b = smt.randn(#K)
    expect.at_most(1e-10, (K * K:solve(b) - b):norm() / b:norm())
    assert.is_true(K:ishermitian())
    expect.near(K:diag():sum(), K:trace())
    assert.equal(("%d x %d lazy"):format(#K, #K), tostring(K))
  end)

  it("goes to dense LU when the iteration stalls, and is refused when singular", function()
    check_solve(smt.gallery("tprandn", 1200):lazy() + smt.hankel(smt.randn(1200)), "dense")
    local n, T = 300, smt.gallery("tprandn", 300)
    expect.failure(function() (smt.diagonal(smt.ones(n):set(5, 0)) * T):solve(smt.ones(n)) end, "singular")
    expect.failure(function() (T:lazy() * (0 / 0) + T):solve(smt.ones(n)) end, "not finite")
  end)

  it("solves least squares and damped problems", function()
    local A = smt.diagonal(smt.rand(400) + 1) * smt.gallery("tprandn", 400, 100)
    for _, M in ipairs { A, A:transpose() } do
      local b = smt.randn(#M)
      expect.near(judge.least_squares(M, b), M:solve(b), 1e-12)
      expect.near(M:full():solve(b, { damp = 3 }), M:solve(b, { damp = 3 }), 1e-12)
    end
  end)

  it("may hold operators, which it keeps alive", function()
    local T, b = smt.gallery("tkms", 200), smt.randn(200)
    local function shifted()
      local operator <close> = smt.operator { rows = 200, mul = function(x) return smt.i * (T * x) end }
      return operator:lazy() + smt.eye(200)
    end
    local A, B = shifted() * shifted(), smt.kron(shifted(), { { 2 } })
    collectgarbage()
    local dense = smt.i * T + smt.eye(200)
    expect.near(dense * (dense * b), A * b)
    expect.near(dense:solve(dense:solve(b)), A:solve(b), 1e-13)
    expect.near(dense * b, B.outer * b)
    expect.near(2 * dense(3, 4), B[3][4])
    expect.failure(function() return A:ctranspose() * b end, "adjoint_mul")
  end)

  it("grows in a loop at no exponential cost, and has a limit on its depth", function()
    local n = 5000
    local T, D, x = smt.gallery("tkms", n), smt.diagonal(smt.rand(n)), smt.randn(n)
    local A = D * T
    for _ = 1, 2000 do
      A = (A + A:transpose()) / 2 + D - D
    end
    expect.near((D * (T * x) + T * (D * x)) / 2, A * x, 1e-12)
    expect.failure(function()
      for _ = 1, 100 do A = A * A end
    end, "too large", "4096")
    A = T:lazy()
    expect.failure(function()
      for _ = 1, 101 do A = A * D end
    end, "depth is 100")
    expect.at_most(1, (A * x):norm("inf") / 30)
    local shift = smt.circulant { 0, 1, 0 }:lazy()
    for _ = 1, 61 do
      shift = shift * shift
    end
    expect.near(smt.circulant { 0, 0, 1 }, shift)
  end)
end)

describe("precond in solve", function()
  it("takes a matrix or a function, and keeps the promise", function()
    local T = smt.gallery("tkms", 300, 0.9)
    local A, calls = T + smt.diagonal(smt.rand(300) / 100), 0
    check_solve(A, "iterative", { precond = T })
    check_solve(T, "iterative", { precond = smt.precond("optimal", T) })
    check_solve(A, "iterative", { precond = function(r)
      calls = calls + 1
      return T:solve(r)
    end })
    assert.is_true(calls > 0 and calls < 100)
    local operator = smt.operator { rows = 300, mul = function(x) return A * x end }
    expect.near(A:solve(smt.ones(300)), operator:solve(smt.ones(300), { precond = T }), 1e-12)
  end)

  it("is refused where it would be dropped", function()
    local T, b = smt.gallery("tkms", 30), smt.ones(30)
    expect.failure(function() T:solve(b, { precond = smt.eye(3) }) end, "3 x 3")
    expect.failure(function() T:solve(b, { precond = T, damp = 1 }) end, "precond")
    expect.failure(function() T:solve(b, { precond = T, method = "levinson" }) end, "iterative")
    expect.failure(function() T:solve(b, { precond = 0 * T:full() }) end, "singular")
  end)
end)

describe("the iterative solvers", function()
  it("take several right-hand sides, and report the worst", function()
    local T, B = smt.gallery("tkms", 90), smt.randn(90, 3):set(":", 2, 0)
    for _, name in ipairs { "pcg", "minres", "gmres", "lsqr" } do
      local X, info = smt[name](T, B, { tol = 1e-11, x0 = smt.ones(90, 3) })
      local _, last = smt[name](T, B(":", 3), { tol = 1e-11, x0 = smt.ones(90) })
      expect.near(T:full():solve(B), X, 1e-9)
      assert.same({ true, info.iterations + 1, 3 }, { info.converged, info.resvec:size() })
      expect.near(last.resvec, info.resvec(smt.range(1, #last.resvec), 3), 0)
      assert.equal(1, select(2, smt[name](T, B, { maxit = 2 })).flag)
      expect.warning("no convergence")
    end
    expect.failure(function() smt.pcg(T, B, { x0 = smt.ones(90) }) end, "90 x 3")
  end)

  it("take every kind that composes, as the matrix and as the preconditioner", function()
    for kind in pairs(samples.composes) do
      local A = samples.new(kind, 100, 100, "complex") + 300 * smt.eye(100)
      local b = smt.randn(100)
      expect.near(A:full():solve(b), smt.gmres(A, b, { tol = 1e-13 }), 1e-11)
      assert.equal(1, select(2, smt.gmres(A, b, { precond = A })).iterations)
    end
  end)
end)

describe("damp = gcv", function()
  local function by_definition(A, b)
    local best, damp = math.huge, nil
    for k = -300, 100 do
      local d = 10 ^ (k / 100)
      local H = A * (A:ctranspose() * A + d * d * smt.eye(A:size(2))):solve(A:ctranspose())
      local freedom = smt.complex(#A - H:trace()).re
      local score = ((b - H * b):norm() / freedom) ^ 2
      if score < best and freedom > 8 then -- with less, a low score is chance
        best, damp = score, d
      end
    end
    return damp
  end

  it("minimizes the cross-validation score", function()
    local bell = smt.vector { 1, 4, 6, 4, 1 } / 16
    local T = smt.toeplitz(smt.zeros(7):set({ 1, 2, 3 }, { 6, 4, 1 }) / 16)
    for _, A in ipairs { smt.circulant2(bell, 48, 1), smt.circulant2(bell * bell:transpose(), 6, 8), smt.kron(T, T),
      smt.toeplitz2(bell * bell:transpose(), 6, 8), smt.kron(T, T(":", smt.range(1, 5))), smt.i * smt.kron(T, T):full(),
      smt.kron(T, T) + 0.001 * smt.eye(49), smt.diagonal(smt.ones(48):times(0.8):power(smt.range(1, 48))) } do
      local b = A * smt.randn(A:size(2)) + 0.1 * smt.randn(#A)
      local x, info = A:solve(b, { damp = "gcv" })
      expect.near(by_definition(A:full(), b), info.damp, 0.03, A.type)
      expect.near(A:full():solve(b, { damp = info.damp }), x, 1e-10)
      expect.near(info.damp, select(2, (1e200 * A):solve(1e-50 * b, { damp = "gcv" })).damp / 1e200, 1e-3)
    end
  end)

  it("leaves exact data nearly alone, and says when it is out of reach", function()
    local A = smt.randn(60, 20)
    expect.near(smt.ones(20), A:solve(A * smt.ones(20), { damp = "gcv" }), 1e-9)
    expect.failure(function() smt.gallery("tkms", 50000):solve(smt.ones(50000), { damp = "gcv" }) end,
      "singular values")
    expect.failure(function() A:solve(smt.ones(60), { damp = "auto" }) end, "gcv")
  end)
end)

describe("a lazy product far from 1 in scale", function()
  it("is freed after a solve", function()
    local function held()
      for _ = 1, 3 do collectgarbage() end
      return smt.memory()
    end
    local function solve()
      local A = smt.diagonal(1 + smt.rand(300)) * smt.gallery("tkms", 300) * 1e100
      expect.near(smt.ones(300), A:solve(A * smt.ones(300)), 1e-12)
    end
    solve()
    local before = held()
    solve()
    assert.equal(before, held())
  end)
end)
