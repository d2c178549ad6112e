-- Powers and exponentials of matrices, and results that have a structure by construction.
local expect = require "tests.support.expect"
local precise = require "tests.support.precise"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

describe("a fractional power", function()
  it("is complex when an eigenvalue is negative, however it was rounded", function()
    for _, A in ipairs { smt.circulant2({ { 0, -2, 1 } }, 47, 47), smt.circulant { -2, 1, 0, 0, 0, 0, 0 },
      smt.circulant { -2, 1, 0, 0, 0, 0, 0 }:full(), smt.toeplitz({ -1, 0 }, { -1, 1 }) } do
      local root, x = A ^ 0.5, smt.randn(#A)
      assert.is_false(root:isreal())
      expect.near(A * x, root * (root * x), 1e-13)
    end
    expect.near({ { smt.i, -0.5 * smt.i }, { 0, smt.i } }, smt.toeplitz({ -1, 0 }, { -1, 1 }) ^ 0.5)
    assert.is_true((smt.matrix { { 0, -1 }, { 1, 0 } } ^ 0.5):isreal())
  end)

  it("takes eigenvalues within rounding of zero for zero", function()
    local ones = smt.ones(50)
    for _, A in ipairs { smt.toeplitz(ones), smt.circulant(ones), smt.toeplitz(ones):single() } do
      expect.near(smt.ones(50, 50) * 50 ^ -0.9, A ^ 0.1)
    end
    local u, v = smt.rand(9), smt.rand(1, 9)
    expect.near(u * v * (v * u)[1] ^ -0.7, (u * v) ^ 0.3, 1e-13)
    expect.failure(function() return (u * v) ^ -0.3 end, "singular")
    expect.failure(function() return smt.toeplitz({ 0, 0 }, { 0, 1 }) ^ 0.5 end, "does not exist")
  end)

  it("of a Jordan block follows the binomial series", function()
    local n, p = 30, 1 / 3
    local terms = { 2 ^ p }
    for k = 1, n - 1 do
      terms[k + 1] = terms[k] * (p - k + 1) / k / 2
    end
    expect.near(smt.toeplitz(terms):triu(), smt.gallery("ttridiag", n, 0, 2, 1) ^ p)
  end)

  it("warns when rounding errors decide it", function()
    local _, _ = smt.gallery("tprolate", 12, 0.2) ^ -0.5, (smt.gallery("tprolate", 40) + 1e-13 * smt.eye(40)) ^ -0.5
    expect.warning("accurate only to about")
  end)
end)

describe("a scalar to the power of a matrix", function()
  it("needs no eigenvectors", function()
    local e = math.exp(1)
    expect.near({ { e, e }, { 0, e } }, e ^ smt.toeplitz({ 1, 0 }, { 1, 1 }))
    expect.near({ { math.cos(9), -math.sin(9) }, { math.sin(9), math.cos(9) } }, e ^ smt.matrix { { 0, -9 }, { 9, 0 } })
  end)
end)

describe("a result that is Hermitian by construction", function()
  it("is exactly so", function()
    for _, kind in ipairs(samples.kinds) do
      for _, element in ipairs(samples.elements) do
        local A = samples.new(kind, 100, 100, element) / 3
        local H = A + A:ctranspose() + 400 * smt.eye(100)
        for k, result in ipairs { A * A:ctranspose(), A:ctranspose() * A, H * H, H ^ 3, H ^ -1, H ^ -2, H ^ 0.5,
          1.01 ^ H, H:inv():full() } do
          assert(result:ishermitian(), kind .. " " .. element .. " " .. k)
        end
      end
    end
  end)
end)

describe("a whole power", function()
  local function lower(c) return smt.toeplitz(c, smt.zeros(#c):set(1, c[1])) end

  it("keeps its digits when it is far smaller than the power of the norm", function()
    local c = (smt.range(1, 500) / 500):power(12)
    for _, T in ipairs { lower(c), lower(c):single(), lower(c * smt.i) } do
      local column = T(":", 1):double()
      for _ = 2, 4 do
        column = precise.product(T, column)
      end
      expect.near(column, (T ^ 4)(":", 1), 1e-6)
    end
    assert.equal(0, (lower(smt.rand(200):set(1, 0)) ^ 200):nnz())
  end)

  it("warns when its terms cancel, unless they are whole numbers", function()
    local Q = smt.randn(6, 6):qr()
    local A = Q * (smt.ones(6, 6):triu(1) + 1e-3 * smt.eye(6)) * Q:transpose()
    for _, p in ipairs { 8, 40 } do
      local _ = A ^ p
      expect.warning("cancel")
    end
    assert.equal(0, (smt.matrix { { 6, -9 }, { 4, -6 } } ^ 2):nnz())
  end)
end)

describe("the exponential of a stiff normal matrix", function()
  it("is warned of, unless its eigenvalues are exact", function()
    local T = smt.toeplitz { -4e16, 1e16, 1e16, 1e16, 1e16 }
    for _, A in ipairs { T, T:full(), smt.circulant(T(":", 1)) } do
      local ran, message = pcall(A.expm, A)
      assert(ran and expect.warnings():find("stiff") or message:find("overflows"))
    end
    expect.near(smt.ones(5, 5) / 5, (T / 1e10):expm(), 1e-8)
    assert.same({ 1, 0 }, smt.diagonal { 0, -1e16 }:expm():diag():totable())
  end)
end)

describe("an exponential by squaring", function()
  --- Taylor's series in steps of norm 1.
  local function times_exponential(A, x)
    local steps = math.ceil(A:norm(1) + 1e-9)
    for _ = 1, steps do
      local term = x
      for k = 1, 20 do
        term = A * term / (k * steps)
        x = x + term
      end
    end
    return x
  end

  local n = 210
  local cases = {
    random = function() return smt.gallery("tprandn", n) / 8 end,
    complex = function() return smt.gallery("tprandn", n, "c") / 5 + 30 * smt.i * smt.eye(n) end,
    tiny = function() return smt.gallery("tprandn", n) * 1e-12 end,
    Hermitian = function() return smt.gallery("tkms", n, 0.7) * -9 end,
    ["far from normal"] = function() return smt.gallery("tgrcar", n) * 8 end,
    convective = function() return smt.gallery("ttridiag", n, 60, -70, 10) end,
    ["of a high rank"] = function() return smt.gallery("ttridiag", n, -90, 0, 90) end,
    ["near underflow"] = function() return smt.gallery("ttridiag", n, 1, -600, 2) end,
  }
  for name, make in pairs(cases) do
    it("of a Toeplitz matrix that is " .. name .. ", and of its full form, follows the series", function()
      local T, x = make(), smt.randn(n)
      local exact = times_exponential(T, x)
      expect.near(exact, T:expm() * x, 2e-11)
      expect.near(exact, T:full():expm() * x, 2e-12)
      assert.equal("dense", T:expm().type)
      assert.equal(name == "Hermitian" or false, T:expm() == T:expm():ctranspose() and name ~= "tiny")
    end)
  end

  it("keeps single precision", function()
    local T = (smt.gallery("tprandn", n) / 8):single()
    assert.is_true(T:expm():isa("single"))
    expect.near(T:double():full():expm(), T:expm())
  end)

  it("is not thrown by a large entry that no power has", function()
    local e = math.exp(1)
    local E = smt.matrix { { 1, 1e10 }, { 0, -1 } }:expm()
    expect.near({ { 1, 1 }, { 0, 1 } }, E:rdivide { { e, 1e10 * (e - 1 / e) / 2 }, { 1, 1 / e } })
  end)

  it("passes through sizes that would overflow", function()
    local E = smt.matrix { { 0, 1 }, { 0, -3000 } }:expm()
    expect.near({ { 1, 1 / 3000 }, { 0, 0 } }, E, 1e-12)
    expect.failure(function() smt.matrix { { 800, 1 }, { 0, 1 } }:expm() end, "overflows")
  end)
end)
