-- Triangular solves and inverses are right entry by entry, as substitution is.
local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function lower(n, t)
  return smt.toeplitz(smt.vector(n, function(i) return t(i - 1) end)):tril()
end

local function expect_each_entry(expected, actual, tolerance)
  expect.near(smt.ones(#expected), actual:rdivide(expected), tolerance)
end

describe("a triangular solve", function()
  it("gives the powers of two of Wilkinson's matrix exactly", function()
    for _, n in ipairs { 20, 45, 53 } do
      local T, powers = smt.gallery("ttriw", n), smt.vector(n, function(i) return 2 ^ (n - i) end)
      assert.is_true(T:solve(smt.ones(n)) == powers)
      assert.is_true(T:full():solve(smt.ones(n)) == powers)
      assert.is_true((T * smt.i):solve(smt.ones(n) * smt.i) == powers)
      assert.is_true(T:transpose():full():solve(smt.ones(n)) == powers(smt.range(n, 1, -1)))
      assert.is_true(T:inv()(1, 1) == 1 and T:inv():full()(1, n) == 2 ^ (n - 2) and T:inv():trace() == n)
    end
    expect.warnings()
  end)

  it("keeps entries that grow or decay by hundreds of digits, at any bandwidth", function()
    for _, n in ipairs { 700, 5000 } do
      for _, growth in ipairs { 1e-3, 1e200 } do -- 1 / (1 - q z / (1 - z)) has the terms q (1 + q)^(k - 1)
        local q = growth ^ (1 / n) - 1
        local x = lower(n, function(k) return k == 0 and 1 or -q end):solve(smt.ones(n))
        expect_each_entry(smt.vector(n, function(i) return (1 + q) ^ (i - 1) end), x, 1e-11)
      end
      local r = 1e-250 ^ (1 / n) -- 1 / (1 - r z) times 1 / (1 - r z) has the terms (k + 1) r^k
      local x = lower(n, function(k) return r ^ k end):solve(smt.vector(n, function(i) return i * r ^ (i - 1) end))
      expect_each_entry(smt.vector(n, function(i) return r ^ (i - 1) end), x, 1e-11)
    end
    expect.warnings()
  end)

  it("stays fast on a huge matrix, and warns if small entries are then in doubt", function()
    local n = 400000
    local T = smt.toeplitz(smt.vector(smt.range(1, n)):power(-2)):tril()
    expect.near(smt.ones(n), T:solve(T * smt.ones(n)))
    local b = smt.zeros(n):set(1, 1e-30):set(n, 1)
    T:solve(b)
    expect.warning("smallest entries")
  end)
end)
