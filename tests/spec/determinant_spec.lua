-- A logarithm of a determinant is within 0.01 and has the right sign, or a warning gives its error.
local expect = require "tests.support.expect"
local families = require "tests.support.families"
local judge = require "tests.support.judge"
local precise = require "tests.support.precise"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function smooth_circulant(n)
  return smt.circulant(smt.vector(n, function(i) return math.exp(-(math.min(i - 1, n + 1 - i) / 3) ^ 2 / 2) end))
end

local function expect_right_or_warned(expected, A)
  local error = math.abs(A:logdet() - expected)
  expect.at_most(tonumber(expect.warnings():match("off by about (%S+)")) or 0.01, error)
end

--- The tasks that `f` reports, in order.
local function tasks_of(f)
  local tasks = {}
  smt.config { progress = function(task)
    tasks[#tasks + 1] = tasks[#tasks] ~= task and task or nil
  end }
  f()
  return table.concat(tasks, ", ")
end

describe("logdet", function()
  it("is right for band matrices that are far from normal", function()
    for _, n in ipairs { 60, 200, 1100, 40000 } do
      local logarithm, sign = smt.gallery("ttridiag", n, 4, 3, 0.5):logdet()
      expect.near((n + 1) * math.log(2), logarithm)
      assert.equal(1, sign)
    end
    for _, T in ipairs { smt.gallery("ttridiag", 400, 4, 1, 1), smt.gallery("ttridiag", 400, smt.i, 0.3, -5),
      smt.gallery("ttoeppen", 400, 7, 2, 1, 0.3, 0.1), smt.gallery("ttoeppen", 90, 1e3, 20, 1, 0.3, 1e-3) } do
      local reference, logarithm, phase = precise.solve(T), T:logdet()
      expect.near(reference.logdet, logarithm, 1e-12)
      expect.near(reference.phase, phase, 1e-10)
    end
  end)

  it("finds singular matrices of every kind, whatever their rounded pivots", function()
    local laplacian = { { 0, -1, 0 }, { -1, 4, -1 }, { 0, -1, 0 } }
    for _, A in ipairs { smt.circulant2(laplacian, 127, 127), smt.circulant2({ { 1, 1, 1 } }, 5, 21),
      smt.sparse_circulant(100044, { [0] = 1, [1] = smt.i }), smt.sparse_circulant(70035, { [0] = 1, 1, 1, 1, 1 }),
      smt.matrix { { 1, 2, 3 }, { 4, 5, 6 }, { 7, 8, 9 } }, smt.toeplitz2({ { 3, 0, 7 } }, 5, 9) } do
      assert.equal(-math.huge, (A:logdet()))
    end
    expect.near(math.log(2), (smt.sparse_circulant(100046, { [0] = 1, [1] = smt.i }):logdet()), 1e-9)
  end)

  it("gives a regular matrix a value, and warns when rounding decides it", function()
    local C = smooth_circulant(100)
    expect_right_or_warned(precise.solve(C).logdet, C)
    for _, A in ipairs { smooth_circulant(65536), smt.matrix { { 3, 1 }, { 1, 1 / 3 } } } do
      assert.is_true(A:logdet() > -math.huge)
      expect.warning("may be off by")
    end
  end)

  it("states an error that covers the true one", function()
    for _, n in ipairs { 120, 1200, 12000 } do
      local halves = smt.vector(n, function(i)
        return math.floor(2.5 + 2 * math.cos(math.pi * (i - 1) / 2) + 2 * math.cos(math.pi * (i - 1) / 3)) / 2
      end)
      for _, g in ipairs { 2 ^ -12, 2 ^ -20, 2 ^ -27 } do
        local exact = math.log(n + g) + 4 * math.log(n / 2 + g) + (n - 5) * math.log(g)
        expect_right_or_warned(exact, smt.toeplitz(halves) + g * smt.eye(n))
        expect_right_or_warned(exact, -smt.toeplitz(halves) - g * smt.eye(n))
      end
    end
  end)

  it("runs no pass twice, and none that it must discard", function()
    local T = smt.toeplitz(smt.vector(6000, function(i) return math.exp(-((i - 1) / 300) ^ 2 / 2) end))
    assert.is_nil(tasks_of(function() (T + 1e-12 * smt.eye(6000)):logdet() end):match("levinson.*pivoted"))
    expect.warning("may be off by")
    local G = smt.gallery("tprandn", 2000)
    assert.equal("doubling, pivoted", tasks_of(function() return G:logdet(), G:det(), G:logdet() end))
    assert.is_nil(tasks_of(function() G:solve(smt.ones(2000)) end):find("pivoted"))
    expect.warning("overflows")
  end)

  it("of a single-precision expression is not that of its rounded entries", function()
    local W = smt.diagonal(1 + smt.rand(17)):single()
    local logarithm = (W * smt.toeplitz(smt.ones(17)):single():lazy() * W):logdet()
    assert(logarithm == -math.huge or expect.warnings() ~= "")
  end)
end)

describe("det", function()
  it("of whole numbers is whole", function()
    assert.equal(5000, smt.circulant { 6, 7, 8, 9, 10 }:det())
    assert.equal(31, smt.gallery("ttridiag", 30):det())
    assert.equal(-306, smt.matrix { { 6, 1, 1 }, { 4, -2, 5 }, { 2, 8, 7 } }:det())
    assert.is_true(smt.circulant { 3, smt.i, 1 }:det() == smt.complex(28, -10))
  end)
end)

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
