-- Convolutions of any number of levels, with zero, periodic and reflective edges, and tau.
local expect = require "tests.support.expect"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function volume(sizes)
  local count = 1
  for _, n in ipairs(sizes) do count = count * n end
  return count
end

local function digits(index, sizes)
  local list = {}
  for k, n in ipairs(sizes) do list[k], index = index % n, index // n end
  return list
end

local sources = {
  zero = function(i, n) return i >= 0 and i < n and i end,
  periodic = function(i, n) return i % n end,
  reflect = function(i, n) return math.min(i % (2 * n), 2 * n - 1 - i % (2 * n)) end,
}

--- The definition: each entry of the kernel takes one sample of the extended array to each output.
local function by_definition(kernel, shape, sizes, edges)
  local order = volume(sizes)
  local R = smt.zeros(order, order) * kernel[1]
  for row = 0, order - 1 do
    local at = digits(row, sizes)
    for k = 0, #kernel - 1 do
      local offsets, col = digits(k, shape), 0
      for axis = #sizes, 1, -1 do
        local source = sources[edges](at[axis] - offsets[axis] + shape[axis] // 2, sizes[axis])
        col = col and source and col * sizes[axis] + source
      end
      if col then R:set(row + 1, col + 1, R(row + 1, col + 1) + kernel[k + 1]) end
    end
  end
  return R:double()
end

local function build(kernel, shape, sizes, edges)
  if edges == "periodic" then return smt.circulantn(kernel, sizes, { shape = shape }) end
  return smt.toeplitzn(kernel, sizes, { shape = shape, boundary = edges })
end

local function radial(shape, f)
  return smt.vector(volume(shape), function(k)
    local square = 0
    for axis, i in ipairs(digits(k - 1, shape)) do square = square + (i - shape[axis] // 2) ^ 2 end
    return f(math.sqrt(square))
  end)
end

local function random(count, element)
  local x = element:find("complex") and smt.complex(smt.randn(count), smt.randn(count)) or smt.randn(count)
  return element:find("single") and x:single() or x
end

local function decay(range) return function(r) return math.exp(-r / range) end end

local LAYOUTS = {
  { { 9, 8 }, { 5, 3 } },
  { { 7 }, { 4 } }, { { 5, 1 }, { 3, 3 } }, { { 1, 6 }, { 2, 15 } }, { { 4, 3, 5 }, { 3, 2, 5 } },
  { { 5, 4, 3 }, { 9, 7, 5 } }, { { 3, 1, 4 }, { 8, 3, 11 } }, { { 2, 3, 2, 3 }, { 3, 3, 3, 5 } },
    { { 3, 4, 1 }, { 5, 7, 3 } },
}

describe("a convolution of any number of levels", function()
  for _, edges in ipairs { "zero", "periodic", "reflect" } do
    for _, even in ipairs { false, true } do
      it(("follows its definition with %s edges and %s kernel"):format(edges, even and "an even" or "any"), function()
        for index, layout in ipairs(LAYOUTS) do
          local sizes, shape = layout[1], {}
          for k, n in ipairs(layout[2]) do shape[k] = even and n | 1 or n end
          for _, element in ipairs { samples.elements[index % 4 + 1], samples.elements[(index + 1) % 4 + 1] } do
            local scale = random(1, element)
            local kernel = even and radial(shape, decay(0.6)) * scale or random(volume(shape), element)
            local A, R, n = build(kernel, shape, sizes, edges), by_definition(kernel, shape, sizes, edges),
              volume(sizes)
            local tolerance, X = element:find("single") and 1e-6 or 1e-14, random(3 * n, element):reshape(n, 3)
            expect.near(R, A, tolerance, "full")
            expect.near(R * X, A * X, tolerance, "the product")
            expect.near(R:ctranspose() * X, A:ctranspose() * X, tolerance, "the adjoint's product")
            expect.near(X:transpose() * R, X:transpose() * A, tolerance, "the product from the left")
            expect.near(R:transpose() * smt.complex(1, 2) - smt.eye(n), A:transpose() * smt.complex(1, 2) - smt.eye(n),
              tolerance)
            expect.near(R * R + R, A * A + A, 10 * tolerance, "a polynomial")
            expect.near(R:sum(), A:sum(), 100 * tolerance, "the sums")
            expect.near({ R:norm(1), R:norm("inf"), R:norm("fro") }, smt.vector { A:norm(1), A:norm("inf"),
              A:norm("fro") },
              tolerance)
            local S = A + smt.eye(n) * 2 * kernel:norm(1)
            assert.equal(A.type, S.type)
            expect.near(S:full():solve(X), S:solve(X), 10 * tolerance, "the solution")
            expect.near(S:full():inv(), S:inv(), 10 * tolerance, "the inverse")
            expect.near(S:full():logdet(), S:logdet(), 10 * tolerance, "logdet")
            expect.near(R:svd(), A:svd(), 10 * tolerance, "svd")
            expect.near(R:solve(X, { damp = 0.5 }), A:solve(X, { damp = 0.5 }), 1000 * tolerance, "the damped solution")
          end
        end
      end)
    end
  end

  it("is the matrix of two levels, also with a kernel of even sizes", function()
    local K, X = smt.randn(4, 2), smt.randn(5, 6)
    expect.near(by_definition(K(":"), { 4, 2 }, { 5, 6 }, "zero"), smt.toeplitz2(K, 5, 6), 0)
    expect.near(by_definition(K(":"), { 4, 2 }, { 5, 6 }, "periodic"), smt.circulant2(K, 5, 6), 0)
    expect.near(by_definition(K(":"), { 4, 2 }, { 5, 6 }, "reflect") * X(":"),
      smt.toeplitz2(K, 5, 6, { boundary = "reflect" }) * X(":"), 1e-14)
    local T = smt.toeplitzn(smt.range(1, 45), { 2, 3, 2 })
    assert.same({ { 3, 5, 3 }, { 2, 3, 2 }, 23.0 }, { T.shape:totable(), T.sizes:totable(), T(1, 1) })
    expect.near(T, smt.toeplitzn(T.kernel, T.sizes, { shape = T.shape }), 0)
  end)

  it("multiplies a volume as the Kronecker product does", function()
    local sizes, factors, kernels = { 37, 20, 27 }, {}, {}
    for k, n in ipairs(sizes) do
      kernels[4 - k] = smt.randn(2 * n - 1)
      factors[4 - k] = smt.toeplitzn(kernels[4 - k], { n }):full()
    end
    local kernel, X = smt.kron(table.unpack(kernels)):full(), smt.randn(volume(sizes), 2)
    for _, scale in ipairs { 1, 1e-200, smt.complex(0, 1e200) } do
      expect.near(smt.kron(table.unpack(factors)) * X, smt.toeplitzn(kernel * scale, sizes) * X / scale, 1e-14)
    end
  end)

  it("has the three circulant preconditioners", function()
    local sizes, n = { 10, 9, 9 }, 810
    local T = smt.toeplitzn(random(5 * 17 * 3, "complex"), sizes, { shape = { 5, 17, 3 } }) + 60 * smt.eye(n)
    local F = smt.kron(smt.fft(smt.eye(9):full()), smt.fft(smt.eye(9):full()), smt.fft(smt.eye(10):full()))
    local FT = F * T:full()
    local optimal = FT:times(F:full():conj()):sum(2) / n
    expect.near(optimal, smt.precond("optimal", T).ev, 1e-13)
    expect.near((FT:abs():power(2):sum(2) / n):rdivide(optimal:conj()), smt.precond("superoptimal", T).ev, 1e-13)
    local stencil = smt.randn(27)
    expect.near(by_definition(stencil, { 3, 3, 3 }, { 5, 4, 3 }, "periodic"),
      smt.precond("strang", build(stencil, { 3, 3, 3 }, { 5, 4, 3 }, "zero")), 0)
  end)

  it("preconditions a Kronecker product level by level", function()
    local A, B = smt.gallery("tkms", 5), smt.gallery("tkms", 4, 0.3)
    local P = smt.precond("optimal", smt.kron(A, B) + smt.eye(20), { levels = true })
    assert.equal("kronecker", P.type)
    expect.near(smt.kron(smt.precond("optimal", A), smt.precond("optimal", B)) + smt.eye(20), P, 0)
  end)

  it("solves by every route", function()
    local sizes, full = { 9, 8, 7 }, { 17, 15, 13 }
    local laplacian = radial({ 3, 3, 3 }, function(r) return r == 0 and 6 or r == 1 and -1 or 0 end)
    for method, T in pairs {
      iterative = smt.toeplitzn(radial(full, decay(1)), sizes),
      levinson = smt.toeplitzn(smt.randn(volume(full)), sizes),
      kronecker = smt.toeplitzn(radial(full, function(r) return math.exp(-r * r / 3) end), sizes) + 1e-3 * smt.eye(504),
      spectrum = smt.toeplitzn(laplacian, sizes, { shape = { 3, 3, 3 } }),
    } do
      local b, R = smt.randn(504), T:full()
      local x, info = T:solve(b, { method = method })
      expect.near(R:solve(b), x, 1e-9, method)
      assert.is_true(info.rcond * R:cond(1) > 0.05 and info.rcond * R:cond(1) < 20)
      expect.near(R:logdet(), T:logdet(), 1e-10, "logdet")
      if method ~= "levinson" then expect.near(R:eig()({ 504, 503, 502 }), T:eigs(3), 1e-8, "eigs") end
    end
  end)

  it("draws with its covariance", function()
    local T = smt.toeplitzn(radial({ 5, 7, 5 }, decay(1)), { 3, 4, 3 })
    local Z = T:sample(20000)
    expect.near(T, Z * Z:transpose() / 20000, 0.05)
  end)

  it("knows an exactly singular matrix", function()
    local laplacian = radial({ 3, 3, 3 }, function(r) return r == 0 and 6 or r == 1 and -1 or 0 end)
    for _, A in ipairs { build(laplacian, { 3, 3, 3 }, { 5, 6, 7 }, "periodic"), build(laplacian, { 3, 3, 3 },
      { 5, 6, 7 }, "reflect"),
      smt.toeplitz2({ { 0, 1, 0 }, { 1, 0, 1 }, { 0, 1, 0 } }, 40, 40) } do
      expect.failure(function() A:solve(smt.ones(A.dim)) end, "singular")
      assert.equal(0, A:det())
    end
    -- The symbol vanishes only at the frequency that the cosine basis lacks.
    expect.near(200, build(smt.vector { 1, 2, 1 }, { 3 }, { 50 }, "reflect"):det(), 1e-11)
  end)

  it("names what is wrong with its sizes", function()
    expect.failure(function() smt.toeplitzn(smt.ones(8), { 4, 4 }, { shape = { 3, 3 } }) end,
      "has 8 entries, but its shape asks for 9")
    expect.failure(function() smt.toeplitzn(smt.ones(9), { 4, 4 }) end, "2 n - 1")
    expect.failure(function() smt.circulantn(1, { 1e8 // 4, 1e8 // 4, 1e8 // 4 }, { shape = { 1, 1, 1 } }) end,
      "overflows")
    expect.failure(function() smt.toeplitzn(1, { 4, -1 }, { shape = { 1, 1 } }) end, "negative")
    expect.failure(function() smt.toeplitzn(1, { 4, 4 }, { shape = { 1 } }) end, "shape must list 2")
    expect.failure(function() smt.toeplitz2(1, 4, 4, { boundary = "wrap" }) end, "reflect")
  end)
end)

describe("a matrix that a cosine or a sine transform diagonalizes", function()
  local function both(sizes)
    local shape = {}
    for k in ipairs(sizes) do shape[k] = 7 end
    local kernel = radial(shape, decay(0.8))
    return { build(kernel, shape, sizes, "reflect"), (smt.precond("tau", build(kernel, shape, sizes, "zero"))) }
  end

  it("has the spectra and the functions of its full matrix", function()
    for _, A in ipairs(both { 6, 5, 4 }) do
      local R, b = A:full(), smt.randn(120)
      local values, vectors = A:eig { vectors = true }
      expect.near(vectors * smt.diagonal(values), R * vectors, 1e-13)
      expect.near(smt.eye(120), vectors:transpose() * vectors, 1e-13)
      expect.near(R:eig()({ 1, 2, 3 }), A:eigs(3, { which = "smallest" }), 1e-12)
      expect.near(R:expm(), A:expm(), 1e-12)
      expect.near(R ^ 0.5, A ^ 0.5, 1e-12)
      expect.near(R:inv(), (A * 1e-200):pinv() * 1e-200, 1e-12)
      expect.near(R:loglik(b), A:loglik(b), 1e-12)
      expect.near(R:cond(), A:cond(), 1e-12)
      b = R * smt.ones(120) + b
      expect.near(select(2, R:solve(b, { damp = "gcv" })).damp, select(2, A:solve(b, { damp = "gcv" })).damp, 1e-2)
      local Z = A:sample(20000)
      expect.near(R, Z * Z:transpose() / 20000, 0.1)
    end
  end)

  it("never goes dense", function()
    for _, A in ipairs(both { 300, 256 }) do
      local b = smt.randn(A.dim)
      smt.config { max_memory = 2e8 }
      for _, B in ipairs { A:inv(), A ^ 0.5, A:expm(), A:pinv(), A:ctranspose() * A + 2 * A } do assert.equal(A.type,
        B.type) end
      expect.near(b, A * A:solve(b), 1e-13)
      expect.near(A:logdet(), A:eig():log():sum(), 1e-12)
      expect.near(A:norm(2), A:svd()[1], 1e-13)
      expect.near(A:svds(1)[1], A:eigs(2)[1], 1e-13)
      assert.equal(A.dim, A:rank())
      assert.is_true(A:loglik(A:sample()) < 0 and select(2, A:solve(b, { damp = "gcv" })).damp > 0)
    end
  end)

  it("is, for tau, the Toeplitz matrix less its Hankel correction", function()
    local t = smt.vector { 9, 4, 3, 2, 1 }
    local hankel = smt.hankel({ 3, 2, 1, 0, 0 }, { 0, 0, 1, 2, 3 })
    expect.near(smt.toeplitz(t) - hankel, smt.precond("tau", smt.toeplitz(t)), 0)
    expect.failure(function() smt.precond("tau", smt.toeplitz(t, { 9, 1, 1, 1, 1 })) end,
      "symmetric in each level")
    expect.failure(function() smt.precond("tau", smt.toeplitz2(smt.eye(3), 4, 4)) end, "symmetric in each level")
    expect.failure(function() smt.precond("tau", hankel) end, "needs a Toeplitz matrix")
  end)

  it("preconditions a kernel that is not even", function()
    local K = radial({ 5, 5 }, decay(0.7)):reshape(5, 5) + 0.1 * smt.rand(5, 5)
    local A, b = smt.toeplitz2(K, 150, 140, { boundary = "reflect" }), smt.randn(21000)
    local x, info = A:solve(b)
    assert.equal("iterative", info.method)
    expect.near(b, A * x, 1e-13)
    x = A:solve(b, { damp = 0.1 })
    expect.near(x / 100, A:ctranspose() * (b - A * x), 1e-10)
  end)

  it("has its leading pairs at any scale, and a Cholesky factor", function()
    for _, A in ipairs(both { 5, 4 }) do
      expect.near(A:full():eigs(2), (A * 1e-150):eigs(2) * 1e150, 1e-13)
      expect.near(A:full():chol(), A:chol(), 1e-14)
    end
  end)
end)

describe("the determinant of a field", function()
  local function by_recursion(T)
    local p = T.rows
    return smt.block_toeplitz(T(":", smt.range(1, p))):logdet()
  end

  it("comes from the symbol, with less memory than the recursion needs", function()
    local stencil = smt.matrix { { -0.4, -1, 0.1 }, { -0.7, 5, -0.7 }, { 0.1, -1, -0.4 } }
    for _, K in ipairs { stencil, radial({ 41, 41 }, decay(1)):reshape(41, 41),
      smt.complex(stencil, smt.range(-4, 4):reshape(3, 3) / 40) } do
      local wanted = by_recursion(smt.toeplitz2(K, 50, 300))
      collectgarbage()
      smt.config { max_memory = 5e7 }
      assert.near(wanted, smt.toeplitz2(K, 50, 300):logdet(), 1e-6)
      smt.config { max_memory = 1e9 }
    end
  end)

  it("falls back for an echo that the windows cannot see, and for a symbol that changes sign", function()
    local echo = smt.zeros(3, 161)
    echo:set(2, 81, 1)
    echo:set(1, 1, 0.3)
    echo:set(3, 161, 0.3)
    echo:set(2, { 80, 82 }, 0.1)
    for _, K in ipairs { echo, smt.matrix { { 0.3, 1, 0 }, { 1, 3.9, 1 }, { 0, 1, 0.3 } } } do
      local T = smt.toeplitz2(K, 50, 240)
      assert.near(by_recursion(T), T:logdet(), 1e-4)
    end
  end)
end)

describe("the matrix of a symbol", function()
  local function sign(k) return 1 - k % 2 * 2 end

  it("has the coefficients of the closed forms", function()
    for _, case in ipairs {
      { function(x) return x * x end, function(k) return k == 0 and math.pi ^ 2 / 3 or 2 * sign(k) / k ^ 2 end },
      { math.abs, function(k) return k == 0 and math.pi / 2 or (sign(k) - 1) / (math.pi * k * k) end },
      { function(x) return math.abs(x) < 1 and 1 or 0 end, function(k) return k == 0 and 1 / math.pi
        or math.sin(k) / (math.pi * k) end },
      { function(x) return x end, function(k) return k == 0 and 0 or smt.complex(0, sign(k) / k) end },
      { function(x) return smt.complex(math.cos(x), math.sin(x)) end, function(k) return k == 1 and 1 or 0 end },
      { function(x) return math.cos(700 * x) + 1 end, function(k) return k == 0 and 1 or 0 end },
      { function(x) return math.log(math.abs(2 * math.sin(x / 2))) end, function(k) return k == 0 and 0
        or -0.5 / math.abs(k) end },
    } do
      for _, n in ipairs { 1, 200 } do
        local wanted = smt.vector(2 * n - 1, function(i) return case[2](i - n) end)
        assert.is_true((smt.gallery("symbol", n, case[1]).t - wanted):norm("inf") < 1e-12)
      end
    end
    assert.is_true(smt.gallery("symbol", 5, math.cos):isreal())
  end)

  it("warns of a function that is too rough, and refuses one that is not finite", function()
    smt.gallery("symbol", 8, function(x) return (math.abs(x - 1) + 1e-300) ^ -0.7 end)
    expect.warning("may be off by")
    expect.failure(function() smt.gallery("symbol", 8, math.log) end, "finite")
  end)
end)
