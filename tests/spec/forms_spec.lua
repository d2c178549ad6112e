-- Expressions with direct algorithms: each form against dense LAPACK, however it is written, and at sizes beyond that.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local R, I, D, kron = smt.range, smt.eye, smt.diagonal, smt.kron

local function kms(n, r) return smt.gallery("tkms", n, r or 0.5) end
local function laplacian(n) return smt.gallery("ttridiag", n, -1, 2, -1) end
local function weights(n) return D(smt.rand(n) + 0.5) end
local function general(n) return smt.gallery("tprandn", n) / n + I(n) end
local function without(n, count) return smt.rand(n):argsort()(R(1, n - count)):sort() end

--- The (n + 1) x n matrix of differences.
local function difference(n)
  return smt.toeplitz(smt.zeros(n + 1):set({ 1, 2 }, { 1, -1 }), smt.zeros(n):set(1, 1)):sparse()
end

local function outer(u, v) return u:lazy() * (v or u):ctranspose():lazy() end

--- A name, the method, and a definite matrix of order about 150.
local DEFINITE = {
  { "band plus diagonal", "banded", function() return laplacian(150) + weights(150) end },
  { "weighted differences", "banded", function()
    return difference(150):transpose() * weights(151) * difference(150)
  end },
  { "band with gaps", "banded", function()
    local seen = without(220, 70)
    return (laplacian(220):lazy() * laplacian(220) + I(220))(seen, seen)
  end },
  { "smoother of some readings", "banded", function()
    local S = I(150):lazy()(without(150, 90), ":")
    return S:transpose() * S + 9 * difference(150):lazy():transpose() * difference(150)
  end },
  { "Kronecker band plus diagonal", "banded", function() return kron(laplacian(50), kms(3)) + weights(150) end },
  { "block band plus diagonal", "banded", function()
    local blocks = { smt.matrix { { 4, 1 }, { 1, 4 } }, smt.matrix { { 1, 0 }, { 1, 1 } } }
    for k = 3, 75 do blocks[k] = smt.zeros(2, 2) end
    return smt.block_toeplitz(blocks) + weights(150)
  end },
  { "stencil plus diagonal", "banded", function()
    return smt.toeplitz2({ { 0, -1, 0 }, { -1, 4, -1 }, { 0, -1, 0 } }, 10, 15) + weights(150)
  end },
  { "scaled covariance", "factors", function()
    local W = weights(150)
    return W * kms(150) * W
  end },
  { "square", "factors", function() return kms(150):lazy() * kms(150) end },
  { "scaled inverse", "factors", function() return 3 * kms(150):inv():lazy() end },
  { "rank three", "update", function() return kms(150) + outer(smt.randn(150, 3)) end },
  { "downdate", "update", function() return kms(150) - outer(smt.rand(150) / 20) end },
  { "constant plus Kronecker product", "update", function()
    return smt.toeplitz(smt.ones(150)) + kron(kms(10), kms(15))
  end },
  { "exponential plus diagonal", "kalman", function() return kms(150, 0.9) + weights(150) end },
  { "long memory with gaps, in any order", "skeleton", function()
    local seen = smt.rand(220):argsort()(R(1, 150))
    return smt.toeplitz(R(1, 220):power(-0.2)):lazy()(seen, seen) + weights(150)
  end },
  { "singular band plus rank one", "update", function()
    return difference(149):lazy() * difference(149):transpose() + outer(smt.ones(150) / 12)
  end },
  { "Kronecker sum", "kronecker", function() return kron(laplacian(10), I(15)) + kron(I(10), laplacian(15)) end },
  { "Kronecker sum of three levels", "kronecker", function()
    return kron(kms(5), I(30)) + kron(I(5), kms(6, 0.9), I(5)) + kron(I(30), laplacian(5)) + 0.1 * I(150)
  end },
  { "two Kronecker terms", "kronecker", function()
    return kron(kms(10), kms(15, 0.9)) + kron(weights(10), laplacian(15))
  end },
  { "two terms and a shift", "kronecker", function()
    return kron(kms(50), kms(3, 0.9)) + kron(I(50), weights(3)) + I(150)
  end },
  { "grid with gaps", "submatrix", function()
    local seen = without(160, 10)
    return kron(kms(10), kms(16)):lazy()(seen, seen) + 0.1 * I(150)
  end },
  { "reordered", "submatrix", function()
    local order = smt.rand(150):argsort()
    return kron(kms(10), kms(15)):lazy()(order, order)
  end },
}

local GENERAL = {
  { "band", "banded", function() return weights(150) * smt.gallery("ttoeppen", 150, 1, -3, 2, 3, 2) + I(150) end },
  { "indefinite band", "banded", function() return laplacian(150) - weights(150) end },
  { "complex band", "banded", function() return laplacian(150) + smt.i * weights(150) end },
  { "product", "factors", function() return general(150):lazy() * general(150):transpose() * weights(150) end },
  { "complex adjoint", "factors", function() return (smt.i * weights(150) * (general(150)
    + smt.i * kms(150))):ctranspose() end },
  { "update", "update", function()
    return outer(smt.randn(150, 2), smt.randn(150, 2)) + general(150) + outer(smt.i * smt.randn(150), smt.randn(150))
  end },
  { "Sylvester's equation", "kronecker", function() return kron(general(10), I(15)) + kron(I(10), general(15)) end },
  { "two general terms", "kronecker", function()
    return kron(general(10), general(15)) + smt.i * kron(general(10), general(15))
  end },
  { "permutation", "submatrix", function() return I(150):lazy()(smt.rand(150):argsort(), ":") end },
  { "other rows than columns", "submatrix", function()
    return smt.gallery("tprandn", 153):lazy()(without(153, 3):flipud(), without(153, 3))
  end },
}

local function check_solve_and_determinant(A, method)
  local b = smt.randn(#A, 2)
  local x, info = A:solve(b)
  assert.same({ "lazy", method }, { A.type, info.method })
  expect.at_most(A:isa("single") and 3e-7 or 2e-15, judge.backward_error(A:double(), x, b))
  local exact, logarithm, phase = judge.lu(A), A:logdet()
  expect.at_most(1e-7, math.abs(logarithm - exact.logdet) + (exact.phase - phase):abs(), "logdet")
end

--- Makes the full matrix too large.
local function forbid_dense_work(n)
  collectgarbage()
  smt.config { max_memory = smt.memory() + 2000 * n }
end

for _, list in ipairs { DEFINITE, GENERAL } do
  describe("the solve and the determinant of a form:", function()
    for _, form in ipairs(list) do
      it(form[1], function()
        local A = form[3]()
        for _, B in ipairs { A, A:transpose(), -1e150 * A, A:single(), smt.i * A } do
          local real_only = form[2] == "kalman" or form[2] == "skeleton" -- they need a Hermitian matrix
          if B:isreal() or not real_only then
            check_solve_and_determinant(B, form[2])
          end
        end
      end)
    end
  end)
end

describe("the likelihood and the draws of a form:", function()
  for _, form in ipairs(DEFINITE) do
    it(form[1], function()
      local A = form[3]()
      local K = (A:full() + A:full():transpose()) / 2
      for _, missing in ipairs { {}, { 3, 77, 150 } } do
        local y = smt.randn(#A):set(missing, 0 / 0)
        local seen = y:isnan():eq(0):find()
        local exact = judge.lu(K(seen, seen), y(seen))
        expect.near(-(exact.logdet + y(seen):dot(exact.x) + #seen * math.log(2 * math.pi)) / 2, A:loglik(y), 1e-9)
      end
      local white = K:chol():solve(A:sample(3000))
      expect.at_most(0.11, (white * white:transpose() / 3000 - I(#A):full())(":"):norm("inf"), "covariance")
      expect.failure(function() (-A):loglik(smt.ones(#A)) end, "not positive definite")
      expect.failure(function() (-A):sample() end, "indefinite")
    end)
  end
end)

describe("an expression", function()
  it("is recognized whatever the order of its terms and brackets", function()
    local n, seen = 200, without(200, 5)
    local T, W, U, G, V = kms(n), weights(n), smt.randn(n, 2), difference(n):lazy(), weights(n + 1)
    local S, K = I(n):lazy()(seen, ":"), kron(kms(10), kms(20))
    local spellings = {
      banded = { (G:transpose() * V) * G + W, W + G:transpose() * (V * G), ((V * G):transpose() * G):transpose() + W },
      update = { outer(U) + T, T + outer(U(":", 1)) + outer(U(":", 2)), (outer(U) + T / 2) + T / 2,
        T + (W * U:lazy()) * (U:transpose():lazy() * W), (T + outer(U)):transpose(), T:lazy() * I(n) + outer(U) },
      submatrix = { S * K * S:transpose(), (S * K:lazy())(":", seen), (K:lazy() + I(n))(seen, seen),
        I(#seen) + K:lazy()(seen, ":")(":", seen) },
      kronecker = { I(n) + kron(I(10), kms(20)) + kron(kms(10), I(20)), K:lazy() * K + I(n) },
    }
    for method, list in pairs(spellings) do
      for _, A in ipairs(list) do
        check_solve_and_determinant(A, method)
      end
    end
  end)

  it("that is singular says so, in each form", function()
    local n = 300
    local G, Z, u = difference(n - 1):lazy(), weights(n):times(D(smt.ones(n):set(7, 0))), smt.zeros(n):set(5, 1)
    for _, A in ipairs { G * G:transpose(), Z * kms(n), outer(smt.randn(n, 3)), I(n) - outer(u),
      kron(D { 1, 2 }, I(150)) - kron(I(2), D(R(1, 150))), smt.toeplitz(smt.ones(n)):lazy()(smt.rand(n):argsort(),
        ":") } do
      expect.failure(function() A:solve(smt.ones(n)) end, "singular")
      assert.is_true(A:logdet() == -math.huge or expect.warnings():find("nearly singular") ~= nil)
    end
  end)

  it("that is indefinite has no likelihood, though its determinant is positive", function()
    local n = 300
    local signs, U = D(smt.ones(n):set({ 4, 200 }, -1)), smt.randn(n, 2)
    for _, A in ipairs { laplacian(n) + 9 * signs, kms(n):lazy() * signs * kms(n), kms(n) - outer(U),
      kron(kms(150), D { 1, -1 }) + 0.01 * kron(I(150), kms(2)) } do
      assert.equal(1, select(2, A:logdet()))
      expect.failure(function() A:loglik(smt.ones(n)) end, "not positive definite")
      expect.failure(function() A:sample() end, "indefinite")
    end
  end)

  it("has late routes for a wide band, a high rank and many gaps", function()
    local seen = without(700, 100)
    local wide = smt.toeplitz(smt.vcat(99, smt.randn(70), smt.zeros(529))) + weights(600)
    for method, A in pairs { banded = wide, update = kms(600) + outer(smt.randn(600, 70)),
      submatrix = kron(kms(20), kms(35)):lazy()(seen, seen) } do
      local exact = judge.lu(A)
      expect.near(exact.logdet, (A:logdet()), 1e-10)
      local x, info = A:solve(smt.ones(600), { method = method == "banded" and method or nil }) -- the others are kept
      expect.near(exact.x, x, 1e-10)
      assert.equal(method, info.method)
    end
  end)

  it("gives a tall band its least squares in a few steps", function()
    local n = 20000
    local A, b = weights(n + 1) * difference(n), smt.randn(n + 1)
    forbid_dense_work(n)
    expect.at_most(1e-10, (A:transpose() * (A * A:solve(b) - b)):norm() / b:norm())
  end)
end)

describe("beyond the reach of dense work,", function()
  it("a permutation and a product of bands are solved", function()
    local n = 20000
    local p, b, w = smt.rand(n):argsort(), smt.randn(n), smt.rand(n + 1) + 1
    forbid_dense_work(n)
    expect.near(b, I(n):lazy()(p, ":"):solve(b)(p))
    local A = difference(n):transpose() * D(w) * difference(n)
    expect.at_most(1e-10, (A * A:solve(b) - b):norm() / b:norm())
    expect.near(w:log():sum() + math.log(w:ldivide(1):sum()), (A:logdet()), 1e-10) -- the matrix-tree theorem
  end)

  it("the harmonic oscillator has its levels", function()
    local A = laplacian(4000) + D((R(1, 4000) / 4000 - 0.5):power(2) / 1600)
    expect.near({ 6.25e-6, 3 * 6.25e-6 }, A:eigs(2, { which = "smallest" }), 1e-5)
  end)

  it("likelihoods and determinants have their closed forms", function()
    forbid_dense_work(120000)
    local exact = 0
    for n, r in pairs { [40] = 0.9, [50] = 0.5, [60] = 0.7 } do
      exact = exact - 120000 / n * (n - 1) * math.log(1 - r * r) / 2
    end
    expect.near(exact - 60000 * math.log(2 * math.pi), kron(kms(40, 0.9), kms(50),
      kms(60, 0.7)):loglik(smt.zeros(120000)), 1e-11)
    local n = 100000
    expect.near((n - 1) * math.log(0.19) + math.log(1 + (0.1 * n + 1.8) / 1.9),
      ((kms(n, 0.9) + outer(smt.ones(n))):logdet()), 1e-11)
    expect.near(-13909.330763, ((kron(kms(10000, 0.9), smt.toeplitz { 2, 1, 0 }) + kron(I(10000),
      D { 0.1, 0.2, 0.3 })):logdet()), 1e-10)
  end)

  it("Poisson's equation has its sine series", function()
    local m = 200
    local angles = R(1, m) * math.pi / (m + 1)
    local S = (smt.vector(R(1, m)) * angles:transpose()):sin() * math.sqrt(2 / (m + 1))
    local values, sums = (2 - 2 * angles:cos()) * smt.ones(1, m), S * smt.ones(m)
    local exact = S * (sums * sums:transpose()):rdivide(values + values:transpose()) * S
    forbid_dense_work(m * m)
    expect.at_most(1e-8, ((kron(laplacian(m), I(m)) + kron(I(m), laplacian(m))):solve(smt.ones(m * m))
      - exact(":")):norm("inf"))
  end)

  it("draws are white once the covariance is solved for", function()
    local n = 20000
    local blocks = {}
    for k = 1, n // 2 do
      blocks[k] = kms(2) * 0.5 ^ (k - 1)
    end
    local operator = smt.operator { rows = n, mul = function(x) return kms(n) * x end }
    for _, pair in ipairs { { kron(kms(2), kms(n // 2)) }, { kron(-kms(n // 4), -kms(4)) + I(n) }, { kms(n):inv() },
      { kms(n) - outer(smt.ones(n) / 300) }, { smt.block_toeplitz(blocks), kron(kms(n // 2), kms(2)) },
      { operator:lazy(), kms(n) } } do
      forbid_dense_work(n)
      local x = pair[1]:sample()
      expect.near(n, x:dot((pair[#pair]:solve(x))), 0.04)
    end
  end)

  it("a smooth field of long range is embedded", function()
    local K = smt.toeplitz2(smt.matrix(127, 127, function(i, j)
      local r = math.sqrt((i - 64) ^ 2 + (j - 64) ^ 2) / 20
      return (1 + r) * math.exp(-r)
    end), 64, 64)
    local tasks = {}
    smt.config { progress = function(task) tasks[task] = true end }
    local x = K:sample(2)
    assert.is_nil(tasks.schur or tasks.funm)
    expect.near(2 * 4096, x:dot((K:solve(x))), 0.07)
  end)

  it("the optimal circulant of a Kronecker product averages its diagonals", function()
    local small = kron(general(3), smt.randn(4, 4), kms(2)) + 2 * I(24)
    for _, A in ipairs { small, small + weights(24), kron(smt.randn(2, 3), smt.randn(3, 2)), small:lazy() * small } do
      expect.near(smt.precond("optimal", A:full()), smt.precond("optimal", A))
    end
    forbid_dense_work(64 ^ 3)
    local T = kms(64)
    expect.near(0.5 * 63 / 64, smt.precond("optimal", kron(T, T, T)).c[2], 1e-12)
  end)

  it("an error names the cheaper way, and that works", function()
    local n = 3000
    local A, b = kms(n):lazy() * weights(n) * kms(n) + weights(n), smt.ones(n)
    forbid_dense_work(n)
    expect.failure(function() A:logdet() end, "memory", "probes")
    expect.failure(function() A:loglik(b) end, "memory", "probes")
    expect.failure(function() A:expm() end, "memory", "funm")
    expect.failure(function() A:eig() end, "memory", "eigs")
    expect.failure(function() A:svd() end, "memory", "svds")
    expect.failure(function() A:inv() end, "memory", "solve")
    expect.failure(function() A:chol() end, "memory", "sample")
    expect.failure(function() return kms(n) * kms(n) end, "memory", "lazy()")
    assert.is_true(A:logdet { probes = 4 } > 0 and A:funm("exp", b)[1] > 1 and A:solve(b)[1] > 0 and #A:sample() == n)
    expect.near(A:eigs(1), A:svds(1), 1e-9)
  end)

  it("dense work of over a minute is announced before it starts", function()
    local A = smt.kron(general(50), general(80)):lazy() + weights(4000)
    smt.config { progress = function(task) return task ~= "schur form" end }
    expect.failure(function() return A ^ 0.5 end, "cancelled")
    expect.warning("cubic time")
  end)
end)
