local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function stacked(A, damp)
  local m, n = A:size()
  return smt.zeros(m + n, n):set(smt.range(1, m), ":", A):set(smt.range(m + 1, -1), ":", damp * smt.eye(n))
end

local function damped(A, b, damp)
  return judge.least_squares(stacked(A, damp), smt.zeros(#b + A:size(2)):set(smt.range(1, #b), b))
end

--- Integers of rank 2 times `weight`, plus small integers: every product with integers is exact.
local function ill_conditioned(m, n, weight)
  local t = smt.vector(m + n - 1, function(k) return weight * (k % 3 - 1) + math.random(-3, 3) end)
  return smt.toeplitz(t(smt.range(n, -1)), t(smt.range(n, 1, -1)))
end

describe("least squares with a band", function()
  it("agrees with dense QR: tall, wide, damped and complex", function()
    for _, size in ipairs { { 90, 80 }, { 80, 90 }, { 81, 80 }, { 200, 80 }, { 80, 80 } } do
      for _, band in ipairs { { 0, 2 }, { 3, 0 }, { 5, 4 }, { 0, 0 } } do
        for _, flag in ipairs { false, "c" } do
          local m, n = table.unpack(size)
          local A = smt.gallery("tprandn", m, n, flag or nil):tril(band[1]):triu(-band[2]) + 4 * smt.eye(m, n)
          local b = smt.randn(m)
          local x, info = A:solve(b)
          expect.near(judge.least_squares(A, b), x, 1e-14 / info.rcond)
          local normal = A:ctranspose() * A + 0.25 * smt.eye(n)
          x, info = A:solve(b, { damp = 0.5, method = "banded" })
          expect.near(judge.lu(normal, A:ctranspose() * b).x, x, 1e-12)
          assert.equal("banded", info.method)
        end
      end
    end
  end)

  it("stays linear for differences, whose condition grows with the order", function()
    for n, kernel in pairs { [8500] = { [0] = 1, [-1] = -2, [-2] = 1 }, [100000] = { [0] = 1, [-1] = -1 } } do
      local A, x = smt.sparse_toeplitz(n + 2, n, kernel), smt.randn(n)
      local found, info = A:solve(A * x + 1) -- a constant is orthogonal to the range
      assert.equal("banded", info.method)
      expect.near(x, found, 1e-13 / info.rcond * math.sqrt(n))
    end
  end)
end)

describe("the rank of single-precision data", function()
  it("is judged in single precision", function()
    local C = smt.circulant { 0.1, 0.2, -0.3 }:single()
    for _, A in ipairs { C, C:full() } do
      expect.near({ 10 / 21, -10 / 7, 20 / 21 }, A:solve({ 1, 0, 0 }, { method = "svd" }))
    end
    local low = smt.hankel(smt.vector(40, math.sin), smt.vector(9, function(j) return math.sin(39 + j) end)):single()
    low:solve(smt.ones(40))
    expect.warning("nearly singular")
  end)
end)

describe("least squares", function()
  for _, method in ipairs { "auto", "seminormal", "pivoted", "dense", "svd", "iterative" } do
    it("by " .. method .. " agrees with QR for tall, wide and damped systems", function()
      for _, size in ipairs { { 2, 1 }, { 1, 3 }, { 7, 5 }, { 90, 31 }, { 31, 90 }, { 400, 130 }, { 40, 40 } } do
        for _, flag in ipairs { false, "c" } do
          local m, n = table.unpack(size)
          local T, b = smt.gallery("tprandn", m, n, flag or nil), smt.complex(smt.randn(m), smt.randn(m))
          if m ~= n then
            local x, info = T:solve(b, { method = method })
            expect.near(judge.least_squares(T, b), x, 1e-13, m .. " x " .. n)
            expect.at_most(2e-15, info.backward_error)
            assert.equal(T:isreal(), T:solve(b:real(), { method = method }):isreal())
            local largest, smallest = judge.singular_values(T)
            expect.at_most(10, math.max(info.rcond * largest / smallest, smallest / largest / info.rcond))
          end
          expect.near(damped(T, b, 0.7), T:solve(b, { method = method, damp = 0.7 }), 1e-12)
        end
      end
    end)
  end

  for _, method in ipairs { "auto", "pivoted" } do
    it("by " .. method .. " is as accurate as QR up to condition 1e6 and beyond", function()
      for _, weight in ipairs { 1, 1e2, 1e4, 1e5, 1e6, 1e8 } do
        local T, exact = ill_conditioned(600, 200, weight), (smt.randn(200) * 100):round()
        local b = T:full() * exact
        local ours, theirs = T:solve(b, { method = method }), judge.least_squares(T, b)
        expect.at_most(10 * (theirs - exact):norm(), (ours - exact):norm(), "condition " .. T:cond())
      end
    end)
  end

  it("by QR is right when the factorization goes in panels", function()
    local T, x = smt.gallery("tprandn", 3000, 1300), smt.randn(1300)
    expect.near(x, T:solve(T * x, { method = "dense" }), 1e-13)
  end)

  it("damps circulants, Hankel, two-level and dense matrices", function()
    local kernel = smt.rand(3, 5)
    for _, A in ipairs { smt.circulant(smt.ones(30)), smt.circulant2(kernel, 5, 6), smt.toeplitz2(kernel, 10, 9),
      smt.hankel(smt.randn(70)), smt.randn(9, 4) } do
      local b = smt.randn(#A)
      expect.near(damped(A, b, 0.1), A:solve(b, { damp = 0.1 }), 1e-11, A.type)
    end
  end)

  it("solves Hankel systems of any shape", function()
    local h = smt.randn(199)
    for _, m in ipairs { 60, 100, 140 } do
      local H, b = smt.hankel(h(smt.range(1, m)), h(smt.range(m, -1))), smt.randn(m)
      expect.near(judge.least_squares(H, b), H:solve(b), 1e-11)
    end
  end)

  it("refuses rank deficiency and names the remedies", function()
    for _, A in ipairs { smt.gallery("tphans"), smt.gallery("tphans", 900, 300), smt.gallery("tphans", 300, 900),
      smt.toeplitz(smt.ones(400), smt.ones(100)), smt.zeros(5, 2), smt.ones(5, 2) } do
      local b = A * smt.randn(A:size(2))
      expect.failure(function() A:solve(b) end, "rank deficient", "damp", '"svd"', ("%d x %d"):format(A:size()))
      local x = A:solve(b, { method = "svd" })
      expect.near(b, A * x, 1e-12)
      expect.near(damped(A, b, 1e-4), x, 1e-7)
    end
    expect.failure(function() smt.gallery("tphans"):solve(smt.ones(122), { method = "pivoted" }) end, "rank deficient")
  end)

  it("gives the minimum-norm solution of a singular circulant by FFT", function()
    local n = 2 ^ 17
    expect.near(smt.ones(n) / n, smt.circulant(smt.ones(n)):solve(smt.ones(n), { method = "svd" }))
  end)

  it("holds at extreme scales", function()
    local T, b = smt.gallery("tprandn", 200, 60), smt.randn(200)
    for _, scale in ipairs { 1e-300, 1e300 } do
      expect.near(judge.least_squares(T, b), (T * scale):solve(b) * scale, 1e-13)
      expect.near(damped(T, b, 2), (T * scale):solve(b, { damp = 2 * scale }) * scale, 1e-13)
    end
    expect.failure(function() T:solve(b, { damp = -1 }) end, "damp")
    expect.failure(function() T:solve(b, { method = "levinson" }) end, "does not apply", "200 x 60")
  end)
end)
