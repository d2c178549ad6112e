-- Functions of a matrix times a vector, estimates of determinants, and the least singular values.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local R, I, D, kron = smt.range, smt.eye, smt.diagonal, smt.kron

local function kms(n, r) return smt.gallery("tkms", n, r or 0.5) end
local function laplacian(n) return smt.gallery("ttridiag", n, -1, 2, -1) end

local function as_operator(A)
  return smt.operator { rows = #A, mul = function(x) return A * x end }
end

local SCALAR = { exp = math.exp, sqrt = math.sqrt, log = math.log, invsqrt = function(x) return x ^ -0.5 end }

--- f(A) b and the norm of f(A), by dense eigenvectors.
local function by_eigenvectors(A, f, b)
  local K = A:double():full()
  local values, V = ((K + K:ctranspose()) / 2):eig { vectors = true }
  values = smt.vector(#values, function(k) return (SCALAR[f] or f)(values[k]) end)
  return V * (V:ctranspose() * b):times(values), values:norm("inf")
end

--- The same for a multiple of the Laplacian, on a sum of its sine modes.
local function by_sines(n, scale, f)
  local b, x = smt.zeros(n), smt.zeros(n)
  for _, k in ipairs { 1, 2, 3, 5, 9, 17, 40, 99, 250, 600, 1500, n // 3, n // 2, n - 1 } do
    local mode = smt.vector(n, function(i) return math.sin(i * k % (2 * n + 2) * math.pi / (n + 1)) end)
    b, x = b + mode, x + mode * (SCALAR[f] or f)(scale * 4 * math.sin(k * math.pi / (2 * n + 2)) ^ 2)
  end
  return b, x
end

describe("funm of a Hermitian matrix", function()
  it("agrees with its eigenvectors, for every kind and function", function()
    local n = 260
    local T, turn = kms(n, 0.8), D((smt.i * R(1, n)):exp())
    local blocks = { kms(2) }
    for k = 2, n // 2 do blocks[k] = blocks[k - 1] / 3 end
    for _, A in ipairs { T, T:full(), T:single(), T:inv(), smt.precond("optimal", T), D(smt.rand(n) + 1e-3),
      as_operator(T),
      turn * T * turn:ctranspose(), kron(kms(13), kms(20)) + I(n), smt.block_toeplitz(blocks), laplacian(n), kms(9),
      smt.toeplitz2({ { 0, 1, 0 }, { 1, 5, 1 }, { 0, 1, 0 } }, 13, 20), smt.circulant2({ { 1, 5, 1 } }, 13, 20),
      kron(laplacian(2), laplacian(130)) } do
      local b = smt.hcat(smt.randn(#A), smt.zeros(#A), 1e-200 * smt.i * smt.ones(#A))
      for _, f in ipairs { "exp", "sqrt", "invsqrt", "log", math.sin, function(x) return (smt.i * x):exp() end } do
        local x, exact, norm = A:funm(f, b), by_eigenvectors(A, f, b)
        for j = 1, A:isa("single") and 2 or 3 do
          expect.at_most((A:isa("single") and 2e-7 or 1e-10) * norm * b(":", j):norm(),
            (x(":", j):double() - exact(":", j)):norm())
        end
      end
    end
  end)

  it("is real for real data, in its precision", function()
    local x, y = kms(200):single():funm(math.cos, smt.ones(200)), smt.circulant { 3, 1, 1 }:funm("log", { 1, 2, 3 })
    assert.same({ true, true, true }, { x:isreal(), x:isa("single"), y:isreal() })
    assert.same({ 0, 2 }, { smt.zeros(0, 0):funm("exp", smt.zeros(0, 2)):size() })
  end)

  it("takes a wide spectrum by shifted solves", function()
    local n = 6000
    for _, case in ipairs { { 1, "sqrt", 2 }, { -1e5, "exp", 1 }, { 1e4, function(x) return 1 / (1 + x) end, 1 } } do
      local b, exact = by_sines(n, case[1], case[2])
      local noise = smt.randn(n)
      local A = case[1] * laplacian(n)
      local x = A:funm(case[2], b + noise) - A:funm(case[2], noise)
      expect.at_most(3e-10 * case[3] * b:norm(), (x - exact):norm())
    end
    local b = smt.randn(n)
    local root = laplacian(n):funm("invsqrt", b, { tol = 1e-8 })
    expect.near(b:dot((laplacian(n):solve(b))), root:dot(root), 1e-7)
  end)

  it("warns when rounding or its steps cannot keep the tolerance", function()
    local n = 3000
    local b, exact = by_sines(n, -1e9, function(x) return math.exp(x + 1096) end)
    expect.at_most(1e-6 * b:norm(), ((-1e9 * laplacian(n) + 1096 * I(n)):funm("exp", b) - exact):norm())
    expect.warning("rounding")
    as_operator(D(smt.linspace(-1, 1, 2500))):funm(math.abs, smt.ones(2500))
    expect.warning("no convergence")
  end)

  it("refuses what has no value, each in its own words", function()
    for _, n in ipairs { 5, 3000 } do
      local T, b = kms(n), smt.randn(n)
      for _, f in ipairs { "sqrt", "invsqrt", "log" } do
        expect.failure(function() (T - I(n)):funm(f, b) end, "indefinite")
      end
      expect.failure(function() T:tril():funm("sqrt", b) end, "not Hermitian")
      expect.failure(function() T:funm("cosh", b) end, "unknown function \"cosh\"")
      expect.failure(function() (900 * T):funm("exp", b) end, "overflows")
      expect.failure(function() T:funm(function() return 0 / 0 end, b) end, "not finite")
      expect.failure(function() T:funm(function() error("planned") end, b) end, "planned")
      expect.failure(function() T:funm(function() return "one" end, b) end, "a number")
      expect.failure(function() T:funm("exp", smt.ones(n + 1)) end, "sizes disagree")
      expect.failure(function() T:funm("exp", b / 0) end, "not finite")
      expect.failure(function() T:funm("exp", b, { tol = 0 }) end, "tol")
    end
    expect.failure(function() D { 1, 0 }:funm("log", { 1, 1 }) end, "singular")
    expect.near({ 2, 0 }, D { 4, 0 }:funm("sqrt", { 1, 1 }))
  end)

  it("can be cancelled", function()
    smt.config { progress = function() return false end }
    expect.failure(function() laplacian(100000):funm("sqrt", smt.randn(100000)) end, "cancelled")
  end)
end)

describe("the exponential of a general matrix, times a vector,", function()
  it("agrees with expm for every kind", function()
    local T = smt.gallery("tprandn", 60)
    for _, A in ipairs { T, smt.i * T, 30 * (T - T:transpose()), T:tril(), T:full(), as_operator(T),
      smt.hankel(smt.i * smt.randn(60)),
      smt.gallery("crrandn", 60), D(smt.i * R(1, 60)), kron(T(R(1, 6), R(1, 6)), kms(10)), T + D(R(1, 60) / 9),
      smt.toeplitz({ 0, 1 }, { 0, 0 }), T - 500 * I(60) } do
      local b, E = smt.randn(#A, 2), A:full():expm()
      expect.at_most(1e-10 * E:norm() * b:norm(), (A:funm("exp", b) - E * b):norm())
    end
  end)

  it("moves a pulse by Poisson's law, which is far from normal", function()
    local n, rate = 4000, 1500
    local A = rate * smt.gallery("ttridiag", n, 1, -1, 0)
    local steps = smt.vcat(-rate, (rate * R(1, n - 1):power(-1)):log())
    for _, B in ipairs { A, as_operator(A) } do
      expect.at_most(1e-10, (B:funm("exp", smt.zeros(n):set(1, 1)) - steps:cumsum():exp()):norm())
    end
  end)

  it("takes stiff diffusion with drift by shifted solves", function()
    local n, scale, ratio = 6000, 1e5, 1 + 1e-4
    local A = scale * smt.gallery("ttridiag", n, ratio, -2, 1 / ratio) -- similar to the Laplacian
    local similarity, b, exact = (R(1, n) * math.log(ratio)):exp(), by_sines(n, -scale, "exp")
    local noise = smt.randn(n)
    expect.at_most(1e-9 * b:norm(), (A:funm("exp", b:times(similarity) + noise) - A:funm("exp", noise)
      - exact:times(similarity)):norm())
  end)

  it("is right or warns beyond a large hump", function()
    for _, size in ipairs { 2, 30, 1e3, 1e5 } do
      local n = 40
      local Q = smt.randn(n, n):qr()
      local A = Q * smt.gallery("ttridiag", n, 0, -size, size):full() * Q:transpose()
      local column = smt.vcat(-size, (size * R(1, n - 1):power(-1)):log()):cumsum():exp()
      local E, b = smt.toeplitz(smt.zeros(n):set(1, column[1]), column), smt.randn(n)
      local gap = (A:funm("exp", Q * b) - Q * (E * b)):norm()
      assert.is_true(expect.warnings() ~= "" and size > 2 or gap <= 1e-10 * E:norm() * b:norm())
    end
  end)
end)

describe("logdet with probes", function()
  it("has a standard error that matches the true spread", function()
    local n, squares, trials = 300, 0, 60
    for _ = 1, trials do -- the probes are fixed, so the matrix turns in their place
      local signs = D(smt.randn(n):sign())
      local K = signs * kms(n, 0.9) * signs + D(smt.rand(n))
      local estimate, sign, error = K:logdet { probes = 20 }
      assert.equal(1, sign)
      squares = squares + ((estimate - judge.lu(K).logdet) / error) ^ 2
    end
    expect.near(1, math.sqrt(squares / trials), 0.3)
  end)

  it("is within its error for every kind, and the same in every call", function()
    local T, turn = kms(400, 0.9), D((smt.i * R(1, 400)):exp())
    for _, A in ipairs { T, T:single(), 1e200 * T, T:inv(), as_operator(T), turn * T * turn:ctranspose(),
      T + D(smt.rand(400)),
      smt.precond("optimal", T), D(smt.rand(400)), kron(kms(20), kms(20)), laplacian(400), smt.matrix { { 3 } },
      smt.toeplitz2({ { 0, 1, 0 }, { 1, 5, 1 }, { 0, 1, 0 } }, 20, 20) } do
      local estimate, _, error = A:logdet { probes = 12 }
      expect.at_most(5 * error + 1e-9, math.abs(estimate - judge.lu(A).logdet))
      assert.equal(estimate, (A:logdet { probes = 12 }))
    end
    expect.at_most(0.01, select(3, kms(100000):logdet { probes = 4 }) / 100)
    assert.equal(2, select("#", T:logdet()))
  end)

  it("refuses a matrix that is not definite, and too few probes", function()
    for _, A in ipairs { kms(300) - I(300), kms(300):tril(), -kms(300), D { 1, -1 } } do
      expect.failure(function() A:logdet { probes = 4 } end, "positive definite")
    end
    expect.failure(function() kms(9):logdet { probes = 1 } end, "at least 2")
  end)
end)

describe("the least singular values", function()
  local function check(A, exact)
    local s, U, V = A:svds(3, { which = "smallest", vectors = true, maxit = 200 })
    local norm = A:svds(1, { tol = 1e-3 })[1]
    expect.at_most(1e-10 * norm, (s - exact):norm("inf"))
    expect.at_most(2e-10 * norm, (A * V - U * s:diag()):norm() + (A:ctranspose() * U - V * s:diag()):norm())
    expect.near(I(3):full(), U:ctranspose() * U, 1e-8)
  end

  it("come in ascending order with their vectors, for every kind", function()
    local T, wide = smt.gallery("tprandn", 260), smt.gallery("tprandn", 240, 300)
    for _, A in ipairs { T, smt.i * T + I(260), 1e-200 * T, wide, wide:transpose(), T:fliplr(),
      T:full(), kms(260),
      kms(260) - I(260), T + D(smt.rand(260)), smt.gallery("crrandn", 260), D(smt.randn(260)), T:inv(),
        T(R(1, 9), R(1, 7)),
      kron(smt.randn(3, 3), T(R(1, 90), R(1, 90))), kms(260):tril(), smt.gallery("ttridiag", 260, 0.5, 1, 2),
      smt.gallery("ttridiag", 261, 1, 0, 1) } do
      check(A, judge.all_singular_values(A):flipud()(R(1, 3)))
    end
  end)

  it("are found where they cluster, at a size beyond dense work", function()
    local n = 20000
    local G = smt.toeplitz(smt.zeros(n + 1):set({ 1, 2 }, { 1, -1 }), smt.zeros(n):set(1, 1)):sparse()
    check(G * D(smt.randn(n):sign()), 2 * (R(1, 3) * math.pi / (2 * n + 2)):sin())
    check(D(smt.randn(n):sign()) * (laplacian(n) + I(n)), 1 + 4 * (R(1, 3) * math.pi / (2 * n + 2)):sin():power(2))
    expect.failure(function() G:svds(1, { which = 0.5 }) end, "which")
  end)
end)
