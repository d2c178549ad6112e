local expect = require "tests.support.expect"
local families = require "tests.support.families"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local PROMISE = 2e-15

local function check_solve(A, b, options, label)
  local x, info = A:solve(b, options)
  label = ("%s of order %d by %s"):format(label or A.type, A:size(1), info.method)
  expect.at_most(PROMISE, judge.backward_error(A, x, b), label)
  expect.at_most(PROMISE, info.backward_error, label)
  assert(x:isreal() == (A:isreal() and b:isreal()), label)
  return info, label
end

local function sweep(name, build, orders)
  for _, n in ipairs(orders) do
    local T = build(n)
    local info, label = check_solve(T, smt.randn(n), nil, name)
    check_solve(T, T * smt.ones(n), nil, name)
    local rcond = judge.lu(T).rcond
    if rcond > 1e-15 then
      expect.at_most(100, math.max(rcond / info.rcond, info.rcond / rcond), "rcond of " .. label)
    end
    local warnings = expect.warnings()
    assert((warnings:find("rcond") ~= nil) == (info.rcond < 2 ^ -52), label .. ": " .. warnings)
  end
end

describe("auto keeps the promise, at first and later,", function()
  for _, family in ipairs(families) do
    it("on " .. family[1], function()
      sweep(family[1], family[2], { 8, 24, 25, 101, 511, 512, 600, 2000 })
    end)
  end

  local variants = { tchow = { { 0.5, 1 }, { 1, 2 } }, tdramadah = { { 1 }, { 2 }, { 3 } }, tphans = {},
    tkms = { {}, { smt.complex(0.5, 0.8) } }, ttoeppen = { {}, { 1, -4, 6, -4, 1 } }, ttriw = { {}, { 0.5, 20 } } }
  for _, name in ipairs(smt.gallery()) do
    for number, parameters in ipairs(variants[name] or { {} }) do
      it(("on %s, variant %d"):format(name, number), function()
        sweep(name, function(n) return (smt.gallery(name, n, table.unpack(parameters))) end, { 2, 24, 30, 202, 1200 })
      end)
    end
  end

  it("on noisy tphans", function()
    sweep("tphans", function(n) return smt.gallery("tphans", n, n, 1e-6) end, { 7, 300 })
  end)
end)

describe("a named method", function()
  local function definite(n, complex)
    return smt.gallery("tkms", n, complex and smt.complex(0.3, 0.6) or 0.7) + smt.gallery("algdec", n)
  end
  local function general(n, complex) return smt.gallery("tprandn", n, n, complex and "c" or nil) end
  local builders = {
    levinson = { general, definite }, pivoted = { general, definite }, superfast = { definite },
    doubling = { general, definite }, hierarchical = { general, definite },
    dense = { general }, svd = { general },
    banded = { general, function(n, c) return general(n, c):tril(3):triu(-2) + 9 * smt.eye(n) end },
    triangular = { function(n, c) return definite(n, c):tril() end, function(n, c) return definite(n, c):triu() end },
    iterative = { definite, function(n, c) return definite(n, c) + definite(n, c):triu() end },
    spectrum = { function(n, c) return smt.gallery("crrandn", n, c and "c" or nil) end },
  }
  for method, list in pairs(builders) do
    it(method .. " solves real and complex systems with several right-hand sides", function()
      for _, build in ipairs(list) do
        for _, n in ipairs { 1, 2, 3, 17, 64, 65, 129, 257, 258, 600 } do
          for _, complex in ipairs { false, true } do
            local b = n % 2 == 0 and smt.randn(n, 2) or smt.complex(smt.randn(n), smt.randn(n))
            assert.equal(method, check_solve(build(n, complex), b, { method = method }).method)
          end
        end
      end
    end)
  end

  it("levinson steps over up to nine singular minors in a row", function()
    for zeros = 1, 9 do
      for _, hermitian in ipairs { false, true } do
        local c, r = smt.randn(60), smt.randn(60)
        c:set(smt.range(1, zeros), 0)
        r[1] = 0
        if hermitian and zeros <= 5 then -- the first 2 zeros - 1 minors are singular
          check_solve(smt.toeplitz(c), smt.randn(60), { method = "levinson" })
        elseif not hermitian then
          c[zeros + 1], r[2] = 1, 1
          check_solve(smt.toeplitz(c, r), smt.randn(60), { method = "levinson" })
          c:set(smt.range(1, zeros + 1), 1) -- a block of ones: the singular minors come after a regular one
          r:set(smt.range(1, 2), 1)
          c[zeros + 2] = 3
          check_solve(smt.toeplitz(c, r), smt.randn(60), { method = "levinson" })
        end
      end
    end
  end)

  it("for Toeplitz matrices takes a circulant too", function()
    for _, method in ipairs { "levinson", "pivoted", "superfast", "banded", "dense" } do
      assert.equal(method, check_solve(smt.circulant { 4, 1, 0, 0, 1 }, smt.randn(5), { method = method }).method)
    end
  end)

  it("does not fall back to another", function()
    local T = families[7][2](600)
    expect.failure(function() T:solve(smt.ones(600), { method = "levinson" }) end, "levinson", "600 x 600")
    assert.equal("pivoted", check_solve(T, smt.ones(600)).method)
    expect.failure(function() T:solve(smt.ones(600), { method = "levinson" }) end, "levinson")
    expect.failure(function() T:solve(smt.ones(600), { method = "superfast" }) end, "Hermitian positive definite")
    expect.failure(function() T:solve(smt.ones(600), { method = "magic" }) end, "unknown method", "levinson")
  end)

  it("superfast finds where a matrix stops being definite", function()
    local c = smt.gallery("tkms", 900)(":", 1)
    c[700] = 2
    expect.failure(function() smt.toeplitz(c):solve(c, { method = "superfast" }) end, "not positive definite",
      "order 700")
  end)
end)

describe("large systems", function()
  local function check_large(T, method, options)
    local x = smt.vector(T:size(1), function(i) return i % 7 end)
    local found, info = T:solve(T * x, options)
    assert.equal(method, info.method)
    expect.at_most(PROMISE / info.rcond, (found - x):norm() / x:norm())
  end

  it("take the cheap route that their structure allows", function()
    local n = 30011
    local decaying = smt.toeplitz(smt.vector(n, function(i) return i ^ -1.5 end))
    check_large(smt.gallery("ttridiag", 10 ^ 6, 1, 3, -1), "banded")
    check_large(smt.gallery("crrandn", n), "spectrum")
    check_large(smt.circulant(1e-6 * smt.randn(n) + 1), "spectrum")
    check_large(decaying, "superfast")
    check_large(decaying:tril(), "triangular")
    check_large(decaying + decaying:triu(), "iterative")
    check_large(smt.hankel((decaying + decaying:triu()).t(smt.range(1, n)),
      (decaying + decaying:triu()).t(smt.range(n, -1))), "iterative")
    check_large(smt.gallery("tprandn", 9000), "doubling")
  end)

  it("go without band LU when its factors would not fit", function()
    local B = smt.gallery("tprandn", 6000):tril(30):triu(-30)
    local T = B - B:transpose() + smt.eye(6000) -- it needs pivots
    check_large(1 * T, "banded")
    collectgarbage()
    smt.config { max_memory = smt.memory() + 3e6 }
    check_large(T, "doubling")
  end)

  it("of two levels iterate, and fail loudly when that is not enough", function()
    local blur = smt.matrix(5, 5, function(i, j) return 0.3 ^ (math.abs(i - 3) + math.abs(j - 3)) end)
    check_large(smt.toeplitz2(blur, 60, 70), "iterative")
    check_large(smt.toeplitz2(blur:times(1 + 0.3 * smt.i * smt.rand(5, 5)), 40, 30), "iterative")
    check_large(smt.circulant2(blur, 61, 70), "spectrum")
    local wide = smt.matrix(31, 31, function(i, j) return math.exp(-((i - 16) ^ 2 + (j - 16) ^ 2) / 14) end)
    expect.failure(function() smt.toeplitz2(wide, 130, 130):solve(smt.randn(130 ^ 2)) end, "16900 x 16900", "damp")
  end)
end)

describe("a solve", function()
  it("in single precision is as good as its rounding", function()
    for _, T in ipairs { smt.gallery("tprandn", 300):single(), smt.gallery("crrandn", 300, "c"):single() } do
      local b = smt.randn(300)
      local x, info = T:solve(b)
      assert.is_true(x:isa("single"))
      expect.at_most(2 ^ -23, judge.backward_error(T, x, b))
      assert.is_true(info.backward_error > 1e-12)
    end
  end)

  it("judges each column at its own scale", function()
    local T, B = smt.gallery("tprandn", 90), smt.randn(90, 4) * smt.vector { 1e-200, 1, 0, 1e200 }:diag()
    expect.at_most(PROMISE, judge.backward_error(T, T:solve(B)(":", { 1, 2, 4 }), B(":", { 1, 2, 4 })))
    assert.equal(0, T:solve(B)(":", 3):norm())
  end)

  it("refuses an answer that double precision cannot hold", function()
    local T = smt.gallery("tkms", 40)
    expect.failure(function() (T * 1e-300):solve(smt.ones(40) * 1e300) end, "overflows")
    expect.failure(function() (T * 1e300):solve(smt.ones(40) * 1e-300) end, "underflows")
  end)

  it("names NaN and infinity", function()
    for _, bad in ipairs { 0 / 0, math.huge } do
      expect.failure(function() smt.toeplitz { 1, bad }:solve { 1, 2 } end, "solve", "matrix is not finite")
      expect.failure(function() smt.circulant { 2, 1 }:solve { 1, bad } end, "right-hand side is not finite")
    end
  end)

  it("calls a singular matrix singular, even when the system is consistent", function()
    for _, n in ipairs { 3, 40, 1100 } do
      local ramp = smt.toeplitz(smt.range(1, n), smt.range(1, 2 - n, -1))
      for _, A in ipairs { smt.toeplitz(smt.ones(n)), smt.toeplitz(smt.zeros(n)), ramp, smt.gallery("tchow", n),
        smt.gallery("tkms", n):triu(1), smt.sparse_circulant(n, { [0] = 1, [1] = -1 }),
        smt.hankel(smt.ones(n), smt.ones(n)),
        smt.gallery("ttridiag", n | 1, 1, 0, 1), smt.ones(n, n) } do
        expect.failure(function() A:solve(A * smt.ones(#A)) end, "singular", ("%d x %d"):format(A:size()))
        expect.failure(function() A:inv() end, "singular")
        assert.same({ 0, -math.huge, 0 }, { A:det(), A:logdet() })
      end
    end
  end)

  it("sees at once that a huge matrix of low rank is singular", function()
    expect.failure(function() smt.toeplitz(smt.ones(2 ^ 18)):solve(smt.randn(2 ^ 18)) end, "is singular")
  end)

  it("warns of a nearly singular matrix, and answers", function()
    for _, n in ipairs { 60, 4200 } do
      check_solve(smt.gallery("tprolate", n), smt.randn(n))
      expect.warning("rcond")
    end
  end)

  it("reports progress, and stops when told to", function()
    local cases = {
      levinson = smt.gallery("tprandn", 3000), pivoted = smt.gallery("tprandn", 1000),
      superfast = smt.gallery("algdec", 30000), seminormal = smt.gallery("tprandn", 3000, 1500),
      doubling = smt.gallery("tprandn", 30000) + 2000 * smt.eye(30000), -- no minor is nearly singular
    }
    for method, T in pairs(cases) do
      local seen = {}
      smt.config { progress = function(task, fraction)
        seen[#seen + 1] = task == method and fraction or nil
        return #seen < 2
      end }
      expect.failure(function() T:solve(smt.ones(#T), { method = method }) end, "cancelled")
      assert.is_true(0 <= seen[1] and seen[1] < seen[2] and seen[2] <= 1)
      smt.config { progress = false }
      assert.equal(method, select(2, T:solve(smt.ones(#T), { method = method })).method)
    end
  end)

  it("goes to the user's solvers when the built-in ones are off", function()
    local T, tall, calls = smt.toeplitz({ 4, 1, 0 }, { 4, 2, 1 }), smt.toeplitz({ 4, 1, 0 }, { 4, 2 }), {}
    local function own(name)
      return function(A, B)
        calls[#calls + 1] = name
        return A:solve(B)
      end
    end
    smt.config { intsolve = "off" }
    expect.failure(function() T:solve { 1, 2, 3 } end, "tsolve is not set")
    smt.config { tsolve = own("square"), tsolvels = own("tall"), intsolvels = false }
    expect.near({ 1, 2, 3 }, T:solve(T * { 1, 2, 3 }))
    expect.near({ { 1, 2, 3 } }, { { 1, 2, 3 } } * T / T)
    expect.near({ 1, 2 }, tall:solve(tall * { 1, 2 }))
    T:solve({ 1, 2, 3 }, { method = "levinson" })
    smt.circulant { 2, 1 }:solve { 1, 1 }
    assert.same({ "square", "square", "tall" }, calls)
    smt.config { tsolve = function() return { 1 } end }
    expect.failure(function() T:solve { 1, 2, 3 } end, "returned 1 x 1")
  end)
end)
