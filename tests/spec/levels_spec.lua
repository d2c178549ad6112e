-- Block Toeplitz matrices, Kronecker products, and two-level matrices as either.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function random(m, n, complex)
  return complex and smt.complex(smt.randn(m, n), smt.randn(m, n)) or smt.randn(m, n)
end

--- `block(k)` is the block on diagonal k, counted downward.
local function block_toeplitz(rows, cols, block)
  local column, row = {}, {}
  for k = 1 - cols, rows - 1 do
    local B = block(k)
    column[k + 1] = k >= 0 and B or nil
    row[1 - k] = k <= 0 and B or nil
  end
  return smt.block_toeplitz(column, row)
end

local function random_blocks(rows, cols, p, q, complex)
  return block_toeplitz(rows, cols, function() return random(p, q, complex) end)
end

--- The covariance of a vector moving average.
local function definite(count, p, complex)
  local terms, column = { random(p, p, complex), random(p, p, complex), random(p, p, complex) }, {}
  for k = 0, count - 1 do
    column[k + 1] = smt.zeros(p, p)
    for j = 1, 3 - k do
      column[k + 1] = column[k + 1] + terms[j + k] * terms[j]:ctranspose()
    end
  end
  return smt.block_toeplitz(column)
end

local function check(A, method, options)
  local b = smt.randn(#A, 2)
  local x, info = A:solve(b, options)
  expect.at_most(A:isa("single") and 3e-7 or 2e-15, judge.backward_error(A:double(), x, b), A.type)
  assert.equal(method, info.method)
  local dense = judge.lu(A:double())
  assert.is_true(info.rcond > dense.rcond / 30 and info.rcond < dense.rcond * #A * 3)
  local logarithm, phase = A:logdet()
  expect.at_most(1e-7 + 1e-13 / dense.rcond, math.abs(logarithm - dense.logdet) + (dense.phase - phase):abs(), "logdet")
end

local function check_least_squares(A, method, options)
  local b = smt.randn(#A)
  local x, info = A:solve(b, options)
  assert.equal(method, info.method)
  expect.near(A:full():solve(b, { damp = options and options.damp, method = "svd" }), x, 1e-14 / info.rcond ^ 2 + 1e-13)
end

local function gaussian(n, length)
  return smt.toeplitz(smt.vector(n, function(i) return math.exp(-((i - 1) / length) ^ 2 / 2) end))
end

describe("a block Toeplitz matrix", function()
  it("multiplies by transforms, with blocks of any shape and at any scale", function()
    for _, size in ipairs { { 40, 70, 3, 2 }, { 90, 30, 1, 4 }, { 2, 100, 5, 5 } } do
      for _, scale in ipairs { 1, smt.i, 1e300, 1e-300 } do
        local A = scale * random_blocks(table.unpack(size))
        local x, y = random(A:size(2), 2, true), random(2, #A)
        expect.near(A:full() * x, A * x)
        expect.near(y * A:full(), y * A)
      end
      local A = random_blocks(table.unpack(size)):single()
      expect.near(A:full():double() * smt.ones(A:size(2)), A * smt.ones(A:size(2)))
    end
  end)

  it("is solved by Levinson's recursion, definite or not", function()
    for _, complex in ipairs { false, true } do
      for _, p in ipairs { 1, 2, 5 } do
        check(definite(60, p, complex) + 0.01 * smt.eye(60 * p), "levinson")
        check(random_blocks(50, 50, p, p, complex), "levinson")
      end
    end
    local A = random_blocks(40, 40, 3, 3)
    for _, B in ipairs { A + A:transpose(), A * 1e300, A * 1e-300, A:single() } do
      check(B, "levinson")
    end
    local smooth = gaussian(80, 3)
    check(block_toeplitz(80, 80, function(k) return smooth(math.abs(k) + 1, 1) * smt.matrix { { 2, 1 }, { 1, 1 } } end)
      + 1e-10 * smt.eye(160), "levinson")
  end)

  it("is solved with singular leading minors, and with blocks that are not square", function()
    local function hollow(count, p)
      return block_toeplitz(count, count, function(k) return math.abs(k) < 3 and smt.zeros(p, p) or smt.randn(p, p) end)
    end
    check(hollow(40, 3), "dense")
    check(hollow(90, 3), "hierarchical", { method = "hierarchical" })
    check(random_blocks(63, 42, 2, 3, true), "hierarchical", { method = "hierarchical" })
    check(hollow(1003, 2), "hierarchical")
    check(random_blocks(1203, 802, 2, 3), "dense")
    expect.failure(function() hollow(40, 3):solve(smt.ones(120), { method = "levinson" }) end, "minor")
    local singular = block_toeplitz(30, 30, function(k) return smt.matrix { { k, 1 }, { 2 * k, 2 } } end)
    expect.failure(function() singular:solve(smt.randn(60)) end, "singular")
    assert.equal(0, singular:det())
  end)

  it("reuses the generators of its inverse", function()
    local A, tasks = definite(400, 6) + smt.eye(2400), {}
    A:solve(smt.ones(2400))
    smt.config { progress = function(task) tasks[task] = true end }
    A:solve(smt.randn(2400, 50))
    A:logdet()
    assert.is_true(next(tasks) ~= nil and not tasks.levinson)
  end)

  it("solves least squares, minimum-norm and damped problems", function()
    for _, size in ipairs { { 60, 25, 2, 3 }, { 20, 45, 3, 2 } } do
      local A = random_blocks(size[1], size[2], size[3], size[4], size[1] > 50)
      for _, method in ipairs { "dense", "iterative", "hierarchical" } do
        check_least_squares(A, method, { method = method })
        check_least_squares(A, method, { method = method, damp = 0.5 })
      end
    end
    for _, A in ipairs { random_blocks(30, 30, 3, 2), random_blocks(30, 30, 2, 3, true) } do
      check_least_squares(A, "levinson", { method = "levinson", damp = 0.1 })
    end
  end)

  it("has a Cholesky factor by the block Schur algorithm", function()
    for _, complex in ipairs { false, true } do
      local A = definite(70, 3, complex) + 0.1 * smt.eye(210)
      expect.near(A:full():chol(), A:chol(), 1e-12)
      expect.failure(function() (A - 30 * smt.eye(210)):chol() end, "not positive definite")
    end
  end)

  it("has the circulant preconditioners of its full matrix", function()
    for _, A in ipairs { random_blocks(7, 7, 3, 3, true), random_blocks(6, 4, 2, 3), smt.diagonal(smt.rand(9)) } do
      for _, name in ipairs { "optimal", "superoptimal" } do
        expect.near(smt.precond(name, A:full()), smt.precond(name, A), 1e-13)
      end
    end
  end)

  it("names what is wrong with its blocks", function()
    local I = smt.eye(2)
    expect.failure(function() smt.block_toeplitz { I, smt.eye(3) } end, "block 2 of the column", "3 x 3", "2 x 2")
    expect.failure(function() smt.block_toeplitz({ I }, { I, smt.ones(2, 1) }) end, "block 2 of the row", "2 x 1")
    expect.failure(function() smt.block_toeplitz({ I }, { 2 * I }) end, "first block differs", "(1, 1)")
    expect.failure(function() smt.block_toeplitz { { { 1, 2 }, { 3, 4 } } } end, "not Hermitian")
    expect.failure(function() smt.block_toeplitz { smt.ones(2, 3) } end, "square", "2 x 3")
    expect.failure(function() smt.block_toeplitz {} end, "no blocks")
    expect.failure(function() return smt.block_toeplitz { I, I } * smt.ones(3) end, "4 x 4", "3 x 1")
  end)

  it("is called singular by the hierarchical solver, even for a consistent system", function()
    local B = { { 1, 2 }, { 0, 0 } }
    expect.failure(function() smt.block_toeplitz({ B }, { B }):solve({ 1, 0 }, { method = "hierarchical" }) end,
      "is singular")
  end)
end)

describe("a Kronecker product", function()
  it("multiplies with long and rectangular factors of any kind", function()
    local factors = { smt.gallery("tprandn", 170, 3), smt.randn(2, 3), smt.hankel(random(4, 1, true)) }
    for first = 0, 2 do
      local A, B, C = factors[first + 1], factors[(first + 1) % 3 + 1], factors[(first + 2) % 3 + 1]
      local K = smt.kron(A, B, C)
      local x, y = smt.randn(K:size(2), 2), smt.randn(1, #K)
      expect.near(K:full() * x, K * x)
      expect.near(y * K:full(), y * K)
      assert.is_true((K - smt.kron(A, smt.kron(B, C))):norm("fro") < 1e-12)
      expect.near(A(2, 3) * B(1, 2) * C(2, 1),
        K((#B + 0) * C:size(1) + 2, (2 * B:size(2) + 1) * C:size(2) + 1))
    end
  end)

  it("is solved from its factors, with a shift or without", function()
    local S, G, C = gaussian(9, 1), smt.gallery("tprandn", 8), random(3, 3, true)
    for _, K in ipairs { smt.kron(S, S), smt.kron(G, S), smt.kron(S, C, G), smt.kron(1e200 * G, 1e-250 * S),
      smt.kron(smt.gallery("tkms", 520), C), smt.kron(smt.circulant { 3, 1 }, smt.gallery("tkms", 520)),
      smt.kron(smt.kron(S, C) + smt.eye(27), G), smt.kron(S, S):single() } do
      local size = K:norm("inf") / 50
      for _, shift in ipairs { 0, size, smt.i * size } do
        local A = K + shift * smt.eye(#K)
        assert.equal("kronecker", A.type)
        check(A, "kronecker")
      end
    end
  end)

  it("says when it is singular, or nearly", function()
    local S, b = gaussian(12, 1), smt.ones(144)
    for _, K in ipairs { smt.kron(S, smt.toeplitz(smt.ones(12))), smt.kron(smt.randn(9, 16), smt.randn(16, 9)),
      smt.kron(smt.eye(12), smt.eye(12)) - smt.eye(144) } do
      expect.failure(function() K:solve(b) end, "singular")
      assert.equal(0, K:det())
    end
    local K = smt.kron(gaussian(12, 4), gaussian(12, 4)) + 1e-18 * smt.eye(144)
    expect.at_most(1e-10, select(2, K:solve(K * b)).residual)
    expect.warning("nearly singular")
    K:logdet()
    expect.warning("may be off")
  end)

  it("has the spectrum, inverse and Cholesky factor of its factors, in O(n) memory", function()
    local n = 300
    local T = smt.gallery("ttridiag", n)
    local least, most = 4 * math.sin(math.pi / (2 * n + 2)) ^ 2, 4 * math.cos(math.pi / (2 * n + 2)) ^ 2
    smt.config { max_memory = smt.memory() + 5e7 }
    local K = smt.kron(T, T)
    local A, b = K + smt.eye(n * n), smt.randn(n * n)
    expect.near({ 1 + least ^ 2, 1 + most ^ 2, most ^ 2, most ^ 2, 17 },
      { A:eig()[1], A:eigs(3)[1], K:svds(2)[1], K:norm(), A:norm(1) })
    expect.near((1 + most ^ 2) / (1 + least ^ 2), A:cond())
    expect.near(2 * n * math.log(n + 1), K:logdet(), 1e-11)
    assert.same({ "kronecker", "kronecker", "kronecker" }, { K:inv().type, K:chol().type, (K * K).type })
    expect.at_most(1e-13, (K:chol() * (K:chol():transpose() * b) - K * b):norm() / b:norm())
    expect.at_most(1e-6, (K:inv() * (K * b) - b):norm() / b:norm())
    local G = smt.kron(smt.gallery("tprandn", 5), smt.randn(4, 4)) + smt.eye(20)
    local values, V = G:eig { vectors = true }
    expect.near(G * V, V * smt.diagonal(values), 1e-12)
  end)

  it("solves least squares and damped problems from its factors", function()
    local tall, wide, S = smt.gallery("tprandn", 14, 9), random(6, 8, true), gaussian(12, 2)
    check_least_squares(smt.kron(tall, wide:ctranspose()), "kronecker")
    check_least_squares(smt.kron(tall:transpose(), wide), "kronecker")
    for _, K in ipairs { smt.kron(tall, wide), smt.kron(S, S), smt.kron(S, S) - 0.1 * smt.eye(144) } do
      check_least_squares(K, "kronecker", { damp = 1e-3 })
    end
    check_least_squares(smt.kron(S:tril(), S) + smt.eye(144), "iterative", { damp = 0.1 })
    expect.failure(function() smt.kron(tall, wide):solve(smt.ones(84)) end, "rank deficient")
  end)
end)

describe("a two-level Toeplitz matrix", function()
  local function field(rows, cols, noise, exponent)
    local kernel = smt.matrix(2 * rows - 1, 2 * cols - 1, function(i, j)
      return math.exp(1) ^ -exponent(i - rows, j - cols)
    end)
    return smt.toeplitz2(kernel, rows, cols) + noise * smt.eye(rows * cols)
  end

  it("is solved as a Kronecker product if its kernel separates, and else by blocks", function()
    for _, size in ipairs { { 22, 17 }, { 13, 25 } } do
      local rows, cols = table.unpack(size)
      check(field(rows, cols, 1e-7, function(i, j) return i * i / 50 + j * j / 20 end), "kronecker")
      check(field(rows, cols, 1e-7, function(i, j) return i * i / 50 + j * j / 20 + smt.i * (i - j) end), "kronecker")
      check(field(rows, cols, 1e-7, function(i, j) return (i * i + i * j + j * j) / 50 end), "levinson")
      check(smt.toeplitz2(smt.randn(9, 1) * smt.randn(1, 7), rows, cols) + 3 * smt.eye(rows * cols), "kronecker",
        { method = "kronecker" })
      check(smt.toeplitz2(smt.randn(9, 1), rows, cols), "kronecker", { method = "kronecker" })
      check(smt.toeplitz2(random(2 * rows - 1, 2 * cols - 1, true), rows, cols), "levinson")
    end
    expect.failure(function() smt.toeplitz2(smt.randn(3, 3), 9, 9):solve(smt.ones(81), { method = "kronecker" }) end,
      "does not separate")
  end)

  it("has no cliff at 128 x 128", function()
    smt.config { max_memory = smt.memory() + 1e8 }
    local b, K = smt.randn(128 ^ 2), field(128, 128, 1e-6, function(i, j) return (i * i + j * j) / 50 end)
    expect.at_most(1e-7, (K * K:solve(b) - b):norm() / b:norm())
    local values = gaussian(128, 5):eig()
    expect.near((values * values:transpose() + 1e-6):map(math.log)(":"):sum(), K:logdet(), 1e-9)

    local bell = smt.vector(17, function(i) return math.exp(-(i - 9) ^ 2 / 8) end)
    local blur = smt.toeplitz2(bell * bell:transpose() / bell:sum() ^ 2, 128, 128)
    local x = blur:solve(b, { damp = 1e-4 })
    expect.at_most(1e-10, (blur:transpose() * (blur * x - b) + 1e-8 * x):norm() / b:norm())

    local cosines = smt.vector(60, function(k) return 2 * math.cos(math.pi * k / 61) end) * smt.ones(1, 60)
    expect.near((4 - cosines - cosines:transpose()):map(math.log)(":"):sum(),
      smt.toeplitz2({ { 0, -1, 0 }, { -1, 4, -1 }, { 0, -1, 0 } }, 60, 60):logdet(), 1e-12)
  end)

  it("is damped by blocks where the iteration fails", function()
    check_least_squares(field(20, 16, 0, function(i, j) return (i * i + i * j + j * j) / 8 end), "levinson",
      { damp = 1e-5 })
  end)
end)

describe("a two-level matrix plus a multiple of the identity", function()
  it("keeps its kind", function()
    for _, kind in ipairs { "toeplitz2", "circulant2" } do
      local K = smt.randn(3, 5)
      assert.equal(kind, (smt[kind](K, 256, 256) + 0.01 * smt.eye(65536)).type)
      local A = smt[kind](K, 4, 6)
      expect.near(smt.i * smt.eye(24):full() - A:full(), smt.i * smt.eye(24) - A)
    end
  end)

  it("turns dense when a script assigns into it, or into what came of it", function()
    for _, kind in ipairs { "toeplitz2", "circulant2" } do
      local K = smt[kind](smt.rand(3, 3), 4, 4)
      for _, A in ipairs { K + smt.eye(16), 2 * (smt.eye(16) - K):transpose() } do
        local F = A:full():set(1, 1, 9)
        A[1][1] = 9
        assert.is_true(A.type == "dense" and A == F)
      end
      assert.equal(7, (K + smt.eye(16)):set(":", 2, 7)(5, 2))
      expect.failure(function() (K + K)[1][1] = 9 end, "immutable")
    end
  end)
end)
