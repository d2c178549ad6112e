-- Block Toeplitz and block Hankel matrices at scale, matrices of blocks, and several series at once.
local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function random(m, n, complex)
  return complex and smt.complex(smt.randn(m, n), smt.randn(m, n)) or smt.randn(m, n)
end

--- The first block column of a sum of Kronecker products, each of a covariance and a definite block.
local function covariance(n, p, complex, ...)
  local column = 0
  for _, T in ipairs { ... } do
    local B = random(p, p, complex)
    column = column + smt.kron(T(smt.range(1, n), 1):full(), B * B:ctranspose() + smt.eye(p):full() / 4):full()
  end
  return column
end

describe("a block Toeplitz matrix", function()
  it("comes from matrices as from lists", function()
    local A, B, C = random(2, 3), random(2, 3), random(2, 3)
    expect.near(smt.block_toeplitz({ A, B }, { A, C }), smt.block_toeplitz(smt.vcat(A, B), smt.hcat(A, C)), 0)
    expect.failure(function() smt.block_toeplitz(random(5, 2)) end, "not made of 2 x 2 blocks")
    expect.failure(function() smt.block_toeplitz({ A, B }, random(1, 6)) end, "sizes disagree")
  end)

  it("is solved by the superfast recursion and by the iteration", function()
    for _, case in ipairs { { 1, 2 }, { 2, 3 }, { 65, 1 }, { 66, 2, true }, { 129, 3 }, { 300, 2 },
      { 190, 4, true } } do
      local n, p, complex = table.unpack(case)
      local column = covariance(n, p, complex, smt.gallery("tkms", n, complex and smt.complex(0.6, 0.6) or 0.9),
        (smt.gallery("algdec", n)))
      local T, b = smt.block_toeplitz(column), random(n * p, 2, complex)
      for _, method in ipairs { "superfast", "iterative" } do
        for _, scale in ipairs { 1, 1e-200 } do
          local x, info = (T * scale):solve(b * scale, { method = method })
          assert.equal(method, info.method)
          expect.near(T:full():solve(b), x, 1e-11)
        end
      end
      expect.near(T:full():solve(b), T:single():solve(b:single(), { method = "superfast" }), 1e-3)
    end
  end)

  it("has the determinant and the likelihood of its channels, when it is ill conditioned too", function()
    local n = 5000
    local U, V = smt.gallery("gaussian", n, 0.05) + 1e-7 * smt.eye(n), smt.gallery("tkms", n, 0.99)
    local Q = smt.matrix { { 0.6, -0.8 }, { 0.8, 0.6 } }
    local function along(T, k) return smt.kron(T(":", 1):full(), Q(":", k) * Q(":", k):transpose()):full() end
    local function fresh() return smt.block_toeplitz(along(U, 1) + along(V, 2)) end
    local y, z = U:sample(), V:sample()
    local b = (Q * smt.hcat(y, z):transpose())(":")
    assert.near(U:logdet() + V:logdet(), fresh():logdet(), 1e-2)
    assert.near(U:loglik(y) + V:loglik(z), fresh():loglik(b), 1e-2)
    local x, info = fresh():solve(b)
    assert.equal("superfast", info.method)
    expect.near((Q * smt.hcat(U:solve(y), (V:solve(z))):transpose())(":"), x, 1e-5)
  end)

  it("tells an indefinite and a singular matrix", function()
    local T = smt.block_toeplitz(covariance(3000, 2, false, smt.gallery("tkms", 3000))) - 3 * smt.eye(6000)
    local b = random(6000, 1)
    expect.near(b, T * T:solve(b), 1e-9)
    expect.failure(function() T:loglik(b) end, "not positive definite")
    expect.failure(function() smt.block_toeplitz(smt.ones(600, 2)):solve(b(smt.range(1, 600))) end, "singular")
  end)

  it("finds a Wiener filter for coloured channels", function()
    local m, taps = 30000, 100
    local first = smt.filter({ 1 }, { 1, -1.9, 0.95 }, smt.randn(m + taps - 1))
    local X = smt.hcat(first, smt.filter({ 1 }, { 1, -0.99 }, smt.randn(m + taps - 1)) + first)
    local A = smt.block_toeplitz(X(smt.range(taps, m + taps - 1), ":"), X(smt.range(taps, 1, -1),
      ":"):transpose():reshape(1, 2 * taps))
    local h = smt.randn(2 * taps)
    local x, info = A:solve(A * h)
    assert.equal("iterative", info.method)
    expect.near(h, x, 1e-9)
    expect.near(h, A:ctranspose() * A:ctranspose():solve(h), 1e-9)
  end)
end)

describe("a block Hankel matrix", function()
  it("has the blocks of its antidiagonals, and the solves of its full matrix", function()
    for _, case in ipairs { { 2, 3, 4, 2 }, { 2, 2, 45, 45, true }, { 3, 3, 5, 5 }, { 3, 1, 40, 30 } } do
      local p, q, m, n, complex = table.unpack(case)
      local blocks, rows = {}, {}
      for k = 1, m + n - 1 do blocks[k] = random(p, q, complex) end
      for i = 1, m do rows[i] = smt.hcat(table.unpack(blocks, i, i + n - 1)) end
      local R, H = smt.vcat(table.unpack(rows)), smt.block_hankel({ table.unpack(blocks, 1, m) },
        { table.unpack(blocks, m) })
      local b = random(p * m, 2)
      assert.equal("block_hankel", H.type)
      expect.near(R, H, 0)
      expect.near(R:ctranspose(), H:ctranspose(), 0)
      expect.near(R, smt.block_hankel(H.column, H.row), 0)
      expect.near(R:ctranspose() * b, H:ctranspose() * b, 1e-14)
      expect.near(R:sum(), H:sum(), 1e-13)
      expect.near(R:norm("fro"), H:norm("fro"), 1e-14)
      expect.near(R:solve(b), H:solve(b), 1e-9)
      expect.near(R:svd()({ 1, 2 }), H:svds(2), 1e-9)
      if p * m == q * n then
        expect.near(1, H:det() / R:det() * smt.ones(1), 1e-9)
        expect.near(smt.precond("optimal", R), smt.precond("optimal", H), 1e-14)
      end
    end
    expect.failure(function() smt.block_hankel({ 1, 2 }, { 3, 4 }) end, "differs")
  end)
end)

describe("a matrix of blocks", function()
  local function kms(n, rho) return smt.gallery("tkms", n, rho) end

  it("is the concatenation, and stays lazy", function()
    local A, B, C = kms(3, 0.5), random(3, 2, true), smt.hankel({ 1, 2 }, { 2, 3, 4 }):single()
    local M = smt.blocks { { A, B }, { C, 0 } }
    local R = smt.vcat(smt.hcat(A:full(), B), smt.hcat(C:full(), smt.zeros(2, 2)))
    B:set(1, 1, 7)
    assert.equal("lazy", M.type)
    expect.near(R, M, 1e-7)
    expect.near(R:ctranspose() * 2, M:ctranspose() * 2, 1e-7)
    expect.near(R({ 5, 1 }, { 4, 2 }), M({ 5, 1 }, { 4, 2 }), 1e-7)
    expect.near(R * smt.range(1, 5), M * smt.range(1, 5), 1e-6)
    local doubled = smt.blocks { { smt.operator { rows = 2, mul = function(x) return 2 * x end }, { { 1 }, { 1 } } } }
    collectgarbage()
    expect.near({ 3, 3 }, doubled * smt.ones(3), 0)
  end)

  it("has the solves and determinants of its full matrix", function()
    local n = 150
    local A, B, D = kms(n, 0.5), kms(n, 0.3) / 4, smt.diagonal(smt.rand(n) + 1)
    for method, M in pairs {
      triangular = smt.blocks { { A, random(n, 40) }, { 0, kms(40, smt.complex(0.2, 0.5)) } },
      submatrix = smt.blocks { { A, B }, { B, smt.eye(n) } },
      iterative = smt.blocks { { A, B }, { B, D } },
    } do
      local b, R = random(M:size(1), 2), M:full()
      expect.near(R:solve(b), M:solve(b, { method = method }), 1e-10)
      expect.near(R:logdet(), M:logdet(), 1e-11)
      expect.near({ R:norm(1), R:norm("fro") }, smt.vector { M:norm(1), M:norm("fro") }, 1e-13)
      expect.near((R - smt.eye(M:size(1))):solve(b), (M - smt.eye(M:size(1))):solve(b), 1e-8)
    end
  end)

  it("keeps its structure at scale", function()
    local n = 20000
    smt.config { max_memory = 2e8 }
    local A, L, b = kms(n, 0.99), smt.sparse_toeplitz(n, n, { [0] = 1, [1] = -1 }), smt.randn(n)
    local x = smt.blocks { { A }, { 0.1 * L } }:solve(smt.vcat(b, smt.zeros(n)))
    expect.near(A * b, A * (A * x) + L:transpose() * (L * x) / 100, 1e-9)
    local blur = smt.toeplitz2(smt.ones(3, 3) / 9, 100, 200)
    x = smt.blocks { { blur }, { 0.01 * smt.eye(n) } }:solve(smt.vcat(b, smt.zeros(n)))
    expect.near(blur:solve(b, { damp = 0.01 }), x, 1e-8)
    local both = smt.blocks { { A, A / 2 }, { A / 2, A } }
    expect.near(2 * A:logdet() + n * math.log(0.75), both:logdet(), 1e-10)
    expect.near(A:loglik(b) + (0.75 * A):loglik(0 * b), both:loglik(smt.vcat(b, b / 2)), 1e-10)
  end)

  it("names blocks that do not conform", function()
    expect.failure(function() smt.blocks { { kms(2), kms(3) } } end, "block (1, 2) is 3 x 3")
    expect.failure(function() smt.blocks { { kms(2), 0 }, { kms(2), 0 } } end, "column 2 has only zeros")
    expect.failure(function() smt.blocks { { kms(2), 0 }, { kms(2) } } end, "row 2 has 1 blocks")
    expect.failure(function() smt.blocks {} end, "1 to")
  end)
end)

describe("several series", function()
  it("have the lagged covariances of the definition", function()
    for _, demean in ipairs { true, false } do
      local X = random(50, 3, demean) + 2
      local Y, C = demean and X - X:mean() or X, smt.autocovariance(X, 4, { cross = true, demean = demean })
      local own = smt.autocovariance(X, 4, { demean = demean })
      for k = 0, 4 do
        local wanted = Y(smt.range(1 + k, 50), ":"):transpose() * Y(smt.range(1, 50 - k), ":"):conj() / 50
        expect.near(wanted, C(smt.range(3 * k + 1, 3 * k + 3), ":"), 1e-13)
        expect.near(wanted:diag(), own(k + 1, ":"):transpose(), 1e-13)
      end
      assert.is_true(smt.block_toeplitz(C):eig()[1] > 0)
    end
  end)

  it("each get an autoregression", function()
    local fit = smt.durbin(smt.hcat(smt.vector { 1, 0.5, 0.25 }, smt.vector { 2, -1.6, 1.28 }))
    expect.near({ { 0.5, -0.8 }, { 0, 0 } }, fit.coefficients, 1e-14)
    expect.near({ { 0.75, 0.72 } }, fit.variance, 1e-14)
    expect.failure(function() smt.durbin { { 1, 1 }, { 0.5, 2 } } end, "lag 1, in column 2")
  end)
end)
