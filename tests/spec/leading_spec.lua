local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function as_operator(A)
  local adjoint = A:ctranspose()
  return smt.operator { rows = A:size(1), cols = A:size(2), mul = function(x) return A * x end,
    adjoint_mul = function(x) return adjoint * x end }
end

local function sorted(values, merit)
  local list = values:totable()
  table.sort(list, function(a, b) return merit(a) > merit(b) end)
  return smt.vector(list)
end

local function check_orthonormal(V, tolerance)
  V = V:double()
  expect.at_most(tolerance, (V:ctranspose() * V - smt.eye(V:size(2))):norm("fro"), "orthogonality")
end

local function check_eigs(A, k, which, dense)
  local all = (dense or A):full():double():eig()
  local norm, tolerance = all:norm("inf"), A:isa("single") and 1e-5 or 1e-10
  local values, V = A:eigs(k, { which = which, vectors = true })
  local wanted = sorted(all, function(x)
    return which == "largest" and x or which == "smallest" and -x or -math.abs(x - which)
  end)(smt.range(1, k))
  if math.type(which) then -- two may be as near
    expect.at_most(tolerance * norm, ((values - which):abs() - (wanted - which):abs()):norm("inf"), A.type)
  else
    expect.at_most(tolerance * norm, (values - wanted):norm("inf"), A.type .. " " .. which)
  end
  for j = 1, k do
    expect.at_most(tolerance * norm, (A * V(":", j) - values[j] * V(":", j)):norm(), "residual")
  end
  check_orthonormal(V, tolerance / 100 * 5)
end

local function check_svds(A, k, dense)
  local all = judge.all_singular_values(dense or A)
  local tolerance = A:isa("single") and 1e-5 or 1e-10
  local s, U, V = A:svds(k, { vectors = true })
  expect.at_most(tolerance * all[1], (s - all(smt.range(1, k))):norm("inf"), A.type)
  for j = 1, k do
    expect.at_most(tolerance * all[1], (A * V(":", j) - s[j] * U(":", j)):norm(), "residual")
    expect.at_most(tolerance * all[1], (U(":", j):ctranspose() * A - s[j] * V(":", j):ctranspose()):norm(), "adjoint")
  end
  check_orthonormal(U, tolerance / 100 * 5)
  check_orthonormal(V, tolerance / 100 * 5)
end

local function with_spectrum(values)
  local Q = smt.randn(#values, #values):qr()
  local A = Q * smt.vector(values):diag() * Q:transpose()
  return (A + A:transpose()) / 2
end

local function trajectory(h, rows)
  return smt.hankel(h(smt.range(1, rows)), h(smt.range(rows, -1)))
end

describe("eigs", function()
  it("agrees with LAPACK for every kind, at each end and inside", function()
    for _, kind in ipairs(samples.kinds) do
      for index, element in ipairs(samples.elements) do
        local n = index <= 2 and 240 or 12
        local A = samples.new(kind, n, n, element)
        for _, which in ipairs { "largest", "smallest", 0.7 } do
          check_eigs(A + A:ctranspose(), 4, which)
        end
      end
    end
  end)

  it("takes operators, inverses, and matrices that are Hermitian to rounding", function()
    local T = smt.toeplitz(smt.complex(smt.randn(250), smt.randn(250):set(1, 0)))
    for _, which in ipairs { "largest", "smallest", 1.5, 1e3 } do
      check_eigs(as_operator(T), 3, which, T)
      check_eigs(smt.gallery("tkms", 250):inv(), 3, which)
    end
    local B = smt.randn(250, 250)
    local A = B:transpose() * smt.rand(250):diag() * B
    check_eigs(A, 3, "largest", (A + A:transpose()) / 2)
  end)

  it("finds every copy of a repeated value", function()
    local values = smt.rand(250):set(smt.range(1, 8), { 9, 9, 9, 5, 5, 3, -2, -2 })
    local A = with_spectrum(values)
    for _, k in ipairs { 2, 4, 7 } do
      check_eigs(as_operator(A), k, "largest", A)
    end
    check_eigs(as_operator(A), 3, "smallest", A)
    check_eigs(as_operator(A), 6, 5, A)
    check_eigs(smt.sparse_toeplitz(300, 300, { [0] = 2, [3] = -1, [-3] = -1 }), 7, "smallest") -- each thrice
    check_eigs(smt.toeplitz(smt.eye(300)), 5, "largest")
    check_eigs(smt.toeplitz(smt.ones(300)), 5, "largest")
    check_eigs(smt.toeplitz(smt.zeros(300)), 3, "smallest")
    check_eigs(smt.toeplitz2({ { 0, -1, 0 }, { -1, 4, -1 }, { 0, -1, 0 } }, 18, 18), 8, "smallest")
  end)

  it("separates the clustered ends of a large matrix", function()
    local n = 20000
    local T = smt.gallery("ttridiag", n)
    local function closed_form(k) return 4 * math.sin(math.pi * k / (2 * n + 2)) ^ 2 end
    expect.near(smt.vector(4, closed_form), T:eigs(4, { which = "smallest" }), 1e-5)
    expect.near(smt.vector(4, function(k) return 4 - closed_form(k) end), T:eigs(4), 1e-12)
    expect.near(smt.vector(4, function(k) return 4 - closed_form(k) end), T:svds(4), 1e-12)
    expect.near(smt.vector(3, function(k) return closed_form(({ 7000, 6999, 7001 })[k]) end),
      T:eigs(3, { which = closed_form(7000) }), 1e-12)
    expect.near(smt.vector(3, function(k) return 1 / (1 + closed_form(k)) end), (T + smt.eye(n)):inv():eigs(3), 1e-10)
  end)

  it("matches Kac, Murdock and Szego's equation", function()
    expect.near(require("tests.support.kms")(30000, 0.5, 5), smt.gallery("tkms", 30000):eigs(5), 1e-11)
  end)

  it("finds a cluster behind values that stand apart", function()
    local T = smt.gallery("tkms", 1000) + smt.toeplitz(smt.vector(1000, function(i) return math.cos(i - 1) / 50 end))
    check_eigs(T, 6, "largest")
  end)

  it("gives the Slepian sequences for the prolate matrix", function()
    local n, w = 300, 0.1
    local _, all = smt.matrix(n, n, function(i, j)
      return i == j and ((n + 1) / 2 - i) ^ 2 * math.cos(2 * math.pi * w)
        or math.abs(i - j) == 1 and math.min(i, j) * (n - math.min(i, j)) / 2 or 0
    end):eig { vectors = true }
    local values, V = smt.gallery("tprolate", n, w):eigs(6, { vectors = true })
    expect.near(smt.ones(6), values)
    expect.near(smt.eye(6), (V:transpose() * all(":", smt.range(n, n - 5, -1))):abs(), 1e-11)
    check_eigs(smt.gallery("tprolate", n, 0.01), 12, "largest")
    check_eigs(2 * smt.gallery("tprolate", n, w), 12, "largest")
  end)

  it("serves extreme scales, and repeats itself without touching the generator", function()
    local T = smt.toeplitz(smt.randn(300))
    local values = T:eigs(3)
    for _, scale in ipairs { 1e-300, 1e300 } do
      expect.near(values, (scale * T):eigs(3) / scale, 1e-10)
      expect.near(values, as_operator(scale * T):eigs(3) / scale, 1e-10)
      expect.near(T:svds(3), as_operator(scale * T):svds(3) / scale, 1e-10)
    end
    smt.seed(5)
    local next_number = smt.rand(1)
    smt.seed(5)
    assert.is_true(values == T:eigs(3) and next_number == smt.rand(1))
  end)

  it("has an error for each misuse", function()
    local T = smt.gallery("tkms", 3000)
    expect.failure(function() smt.gallery("tprandn", 300):eigs(1) end, "not Hermitian")
    expect.failure(function() as_operator(smt.gallery("tprandn", 300)):eigs(1) end, "not Hermitian")
    expect.failure(function() T:eigs(3001) end, "k is 3001", "3000 eigenvalues")
    expect.failure(function() smt.ones(3, 2):svds(3) end, "2 singular values")
    expect.failure(function() (T * (0 / 0)):eigs(1) end, "NaN")
    expect.failure(function() as_operator(T * (0 / 0)):svds(1) end, "NaN")
    expect.failure(function() as_operator(T):eigs(2, { maxit = 3 }) end, "no convergence", "maxit")
    expect.failure(function() T:eigs(2, { tol = 1e-20 }) end, "no convergence")
    expect.failure(function() T:eigs(2, { which = "middle" }) end, "largest")
    expect.failure(function() T:svds(2, { which = 0.5 }) end, "which")
    assert.same({ 3000, 0 }, { select(2, T:eigs(0, { vectors = true })):size() })
  end)

  it("gives Slepian tapers of any length", function()
    local values, V = smt.gallery("tprolate", 30000, 4 / 30000):eigs(7, { vectors = true })
    expect.near(0.9366522366, values[7], 1e-10)
    expect.near(smt.eye(7), V:transpose() * V, 1e-13)
    -- A wide band, whose tapers grow by thousands of orders of magnitude: Hermite's functions in the middle.
    V = select(2, smt.gallery("tprolate", 20001, 0.25):eigs(2, { vectors = true }))
    expect.near((math.sqrt(8) / (20001 * math.pi)) ^ 0.25, V(10001, 1), 1e-4)
    for n = 2, 9 do
      for _, which in ipairs { "largest", "smallest" } do
        local T = smt.gallery("tprolate", n, 0.2)
        expect.near(T:full():eig():sort(which == "largest" and "descend" or "ascend"), T:eigs(n, { which = which }))
      end
    end
  end)

  it("goes dense at a small order when the search stalls", function()
    local G = smt.sparse_toeplitz(298, 300, { [0] = 1, -2, 1 }):lazy()
    local opaque = smt.operator { rows = 300, mul = function(x) return G:transpose() * (G * x) end }
    for _, A in ipairs { G:transpose() * G, opaque } do
      expect.at_most(16e-10, A:eigs(2, { which = "smallest" }):norm())
    end
  end)
end)

describe("svds", function()
  it("agrees with LAPACK for every kind and shape", function()
    for _, kind in ipairs(samples.kinds) do
      for index, element in ipairs(samples.elements) do
        local m, n = table.unpack(({ { 300, 220 }, { 220, 300 }, { 230, 230 }, { 9, 14 } })[index])
        check_svds(samples.new(kind, m, n, element), 4)
      end
    end
    local T = smt.gallery("tprandn", 220, 300, "c")
    check_svds(as_operator(T), 3, T)
    check_svds(smt.gallery("tprandn", 250):inv(), 3)
  end)

  it("serves low ranks, repeated values and values far below the largest", function()
    local function waves(small)
      return smt.vector(600, function(k) return math.sin(0.3 * k) + small * math.cos(1.1 * k) end)
    end
    for _, small in ipairs { 0, 1, 1e-5, 1e-9 } do
      check_svds(trajectory(waves(small), 250), 7)
    end
    check_svds(trajectory(smt.zeros(600), 250), 2)
    check_svds(trajectory(waves(1) + 1e-7 * smt.randn(600), 350), 7)
    check_svds(smt.sparse_toeplitz(300, 280, { [0] = 1, [4] = 2 }), 9)
    check_svds(smt.gallery("ttriw", 250), 3)
  end)

  it("separates a clustered end without symmetry", function()
    local n = 3000 -- the first difference has the singular values 2 cos(pi k / (2 n + 2))
    local D = smt.sparse_toeplitz(n, n + 1, { [0] = -1, [1] = 1 })
    local values = smt.vector(3, function(k) return 2 * math.cos(math.pi * k / (2 * n + 2)) end)
    expect.near(values, D:svds(3), 1e-11)
    expect.near(values, (smt.i * D:transpose()):svds(3), 1e-11)
    local H = trajectory(smt.zeros(2 * n - 1):set({ n - 1, n + 1 }, 1), n)
    expect.near(2 * math.cos(math.pi / (n + 1)), H:eigs(2)[2], 1e-11)
  end)
end)

describe("hankelize", function()
  local function means(M)
    local m, n = M:size()
    return smt.vector(m + n - 1, function(k)
      local sum, first, last = 0, math.max(1, k + 1 - n), math.min(k, m)
      for i = first, last do
        sum = sum + M(i, k + 1 - i)
      end
      return sum / (last - first + 1)
    end)
  end

  it("averages the antidiagonals of every kind", function()
    for _, kind in ipairs(samples.kinds) do
      for _, element in ipairs(samples.elements) do
        for _, size in ipairs { { 1, 1 }, { 9, 4 }, { 4, 9 } } do
          local A = samples.new(kind, size[1], size[2], element)
          expect.near(means(A:full():double()), smt.hankelize(A), nil, kind)
        end
      end
    end
  end)

  it("takes factors", function()
    for _, element in ipairs(samples.elements) do
      for _, size in ipairs { { 1, 5 }, { 150, 90 }, { 7, 200 } } do
        local U, V = samples.new("dense", size[1], 3, element), samples.new("dense", size[2], 3, "complex")
        expect.near(means(U:double() * V:ctranspose()), smt.hankelize(U, V), U:isa("single") and 4e-6 or 1e-13)
      end
    end
    expect.near(smt.zeros(6), smt.hankelize(smt.zeros(3, 0), smt.zeros(4, 0)))
    expect.failure(function() smt.hankelize(smt.ones(3, 2), smt.ones(3, 1)) end, "3 x 2 and 3 x 1")
  end)
end)

describe("a product with a long inner size", function()
  it("agrees with the dense one for each pair of kinds", function()
    for _, kinds in ipairs { { "hankel", "hankel" }, { "hankel", "toeplitz" }, { "sparse toeplitz", "hankel" },
      { "toeplitz", "toeplitz" } } do
      for index, element in ipairs(samples.elements) do
        local A, B = samples.new(kinds[1], 8 * index - 7, 150, element), samples.new(kinds[2], 150, 20, "double")
        expect.near(A:full():double() * B:full(), A * B)
      end
    end
  end)

  it("takes O(n) memory, and is exactly Hermitian and whole", function()
    local h = (9 * smt.randn(200049)):round()
    local H = trajectory(h, 50)
    smt.config { max_memory = smt.memory() + 4e7 }
    local G = H * H:transpose()
    assert.is_true(G:ishermitian())
    assert.equal(h(smt.range(7, 200006)):dot(h(smt.range(31, 200030))), G(7, 31))
  end)
end)
