-- The nearly linear solvers for any Toeplitz matrix.
local expect = require "tests.support.expect"
local families = require "tests.support.families"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local PROMISE, HIERARCHICAL = 2e-15, { method = "hierarchical" }

local function hollow(n, complex)
  local T = smt.gallery("tprandn", n, n, complex and "c" or nil)
  return T:tril(-30) + T:triu(30)
end

describe("hierarchical", function()
  for _, family in ipairs(families) do
    it("keeps the promise on " .. family[1], function()
      for _, n in ipairs { 9, 130, 1001, 2500 } do
        local T = family[2](n)
        for _, b in ipairs { smt.randn(n), T * smt.ones(n) } do
          expect.at_most(PROMISE, judge.toeplitz_backward_error(T, T:solve(b, HIERARCHICAL), b), "order " .. n)
        end
      end
      expect.warnings()
    end)
  end

  it("takes Hankel matrices, single precision and any scale", function()
    local n = 700
    local T, b = hollow(n), smt.randn(n)
    local H = smt.hankel(T.t(smt.range(1, n)), T.t(smt.range(n, -1)))
    expect.at_most(PROMISE, judge.backward_error(H, H:solve(b, HIERARCHICAL), b))
    expect.at_most(2.4e-7, judge.backward_error(T:single(), T:single():solve(b, HIERARCHICAL), b))
    for _, scale in ipairs { 1e-250, 1e250 } do
      expect.near(judge.lu(T, b).x, scale * (scale * T):solve(b, HIERARCHICAL), 1e-10)
    end
  end)

  it("can be cancelled halfway, and then solves as before", function()
    local T, b = hollow(20000), smt.randn(20000)
    smt.config { progress = function(task, fraction) return task ~= "hierarchical" or fraction < 0.3 end }
    expect.failure(function() T:solve(b, HIERARCHICAL) end, "cancelled")
    smt.config { progress = false }
    expect.at_most(PROMISE, judge.toeplitz_backward_error(T, T:solve(b, HIERARCHICAL), b))
  end)

  it("refuses a singular matrix", function()
    local T = smt.toeplitz(smt.vector(3000, function(i) return i % 3 == 1 and 5 or 1 end))
    for _, method in ipairs { "hierarchical", "doubling", "auto" } do
      expect.failure(function() (1 * T):solve(smt.randn(3000), { method = method }) end, "singular")
    end
  end)

  it("matches QR in least squares, minimum norm and damping", function()
    for _, case in ipairs { { 500, 300 }, { 301, 520 }, { 401, 400, "c" }, { 9, 4 } } do
      local m, n = case[1], case[2]
      local T = smt.gallery("tprandn", table.unpack(case))
      local b = T:isreal() and smt.randn(m) or smt.complex(smt.randn(m), smt.randn(m))
      expect.near(judge.least_squares(T, b), T:solve(b, HIERARCHICAL), 1e-12)
      local stacked = smt.zeros(m + n, n):set(smt.range(1, m), ":", T):set(smt.range(m + 1, -1), ":", 3 * smt.eye(n))
      expect.near(judge.least_squares(stacked, smt.zeros(m + n):set(smt.range(1, m), b)),
        T:solve(b, { method = "hierarchical", damp = 3 }), 1e-12)
    end
  end)

  it("stays backward stable in ill conditioned least squares", function()
    local T = smt.toeplitz(smt.vector(700, function(i) return 0.88 ^ ((i - 1) ^ 2) end))(":", smt.range(1, 600))
    local x = smt.randn(600)
    expect.near(x, T:solve(T * x, HIERARCHICAL), 1e-6)
  end)
end)

describe("doubling", function()
  it("fails by name on singular minors, where auto goes on", function()
    local T, b = hollow(5000), smt.randn(5000)
    expect.failure(function() T:solve(b, { method = "doubling" }) end, "doubling", "5000 x 5000")
    local x, info = T:solve(b)
    assert.equal("hierarchical", info.method)
    expect.at_most(PROMISE, judge.toeplitz_backward_error(T, x, b))
    b = smt.randn(5000)
    expect.at_most(PROMISE, judge.toeplitz_backward_error(T, T:inv() * b, b))
  end)
end)

describe("the numerically singular system of a filter's design", function()
  it("is solved by each stable method", function()
    local function ideal(width, k)
      return k == 0 and width or math.sin(math.pi * width * k) / (math.pi * k)
    end
    local T = smt.toeplitz(smt.vector(1201, function(i) return ideal(0.1, i - 1) - ideal(0.2, i - 1) end))
      + smt.eye(1201)
    local b = smt.vector(1201, function(i) return ideal(0.1, i - 601) end)
    for _, method in ipairs { "auto", "pivoted", "hierarchical" } do
      expect.at_most(PROMISE, judge.toeplitz_backward_error(T, (1 * T):solve(b, { method = method }), b), method)
    end
    expect.warning("nearly singular")
  end)
end)

describe("a general matrix", function()
  it("has the logdet and phase of dense LU", function()
    for _, T in ipairs { hollow(2100), hollow(2101), hollow(2102), hollow(2103), hollow(2050, true) } do
      local dense, logdet, phase = judge.lu(T), T:logdet()
      assert.near(dense.logdet, logdet, 1e-6)
      expect.near(dense.phase, phase, 1e-6)
    end
  end)

  it("that is numerically singular leaves a small residual if the system is consistent", function()
    local n = 23221
    local function sinc(w, k) return k == 0 and w or math.sin(math.pi * w * k) / (math.pi * k) end
    local T = smt.toeplitz(smt.vector(n, function(i) return sinc(0.01, i - 1) - sinc(0.012, i - 1) end)) + smt.eye(n)
    local b = smt.vector(n, function(i) return sinc(0.01, i - 1 - n // 2) end)
    expect.at_most(1e-10, (T * T:solve(b) - b):norm() / b:norm())
    expect.warning("rcond")
  end)

  it("falls back to O(n) memory under a tight cap", function()
    local T, b = hollow(3000), smt.randn(3000)
    collectgarbage()
    smt.config { max_memory = smt.memory() + 3e6 }
    expect.failure(function() T:solve(b, HIERARCHICAL) end, "not enough memory")
    assert.equal("pivoted", select(2, T:solve(b)).method)
  end)

  it("announces quadratic work of more than a minute before it starts", function()
    local T = smt.gallery("tprandn", 1 << 18)
    smt.config { progress = function(task) return task ~= "pivoted" end }
    expect.failure(function() T:solve(smt.ones(#T), { method = "pivoted" }) end, "cancelled")
    expect.warning("minute")
  end)
end)
