-- Inputs that other libraries get wrong, with the matrix near 1 and near both ends of the range.
local expect = require "tests.support.expect"
local families = require "tests.support.families"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

for _, scale in ipairs { 1, 1e-300, 1e300 } do
  describe("with the matrix scaled by " .. scale .. ",", function()
    local function check(T, b, answer, methods)
      for _, method in ipairs(methods) do
        expect.near(answer, (T * scale):solve(b, { method = method }) * scale, 1e-14, method)
      end
    end
    local ALL = { "auto", "levinson", "pivoted", "banded", "dense" }

    it("a tiny or singular leading minor does no harm", function()
      check(smt.toeplitz { 1e-20, 1 }, { 1, 2 }, { 2, 1 }, ALL)
      check(smt.toeplitz { 0, 1 }, { 1, 2 }, { 2, 1 }, ALL)
      check(smt.toeplitz { 2, 2, 1 }, { 1, 2, 3 }, { -1, 1, 1 }, ALL)
    end)

    it("a triangular system is solved", function()
      check(smt.toeplitz({ 1, 0, 0, 0 }, { 1, 2, 3, 4 }), { 1, 2, 3, 4 }, { 0, 0, -5, 4 },
        { "triangular", table.unpack(ALL) })
    end)

    it("tiny and zero central diagonals leave a backward error of a rounding or two", function()
      for _, family in ipairs { families[6], families[7] } do
        local T, b = family[2](600) * scale, smt.randn(600)
        expect.at_most(2e-16, judge.backward_error(T, T:solve(b), b), family[1])
      end
    end)

    it("t(k) = 0.9^(k^2) is solved as accurately as by dense LU", function()
      local T, x = families[11][2](100), smt.randn(100)
      local b = T:full() * x
      expect.at_most(10 * (judge.lu(T, b).x - x):norm(), ((T * scale):solve(b * scale) - x):norm())
    end)

    it("a uniform random system gets the dense answer from a direct method", function()
      local T, b = smt.gallery("tprand", 1000), smt.rand(1000)
      local x, info = (T * scale):solve(b)
      expect.near(judge.lu(T, b).x, x * scale, 1e-10)
      assert.equal("levinson", info.method)
    end)

    it("a small product is exact", function()
      local big = scale > 1 and 1e8 or 1e20
      assert.same({ big * scale, scale, scale }, (smt.toeplitz { scale, 0, 0 } * { big, 1, 1 }):totable())
    end)

    it("a circulant times its inverse is the identity", function()
      local C = smt.gallery("crrandn", 64) * scale
      expect.near(smt.eye(64), C:inv() * C, 1e-13)
      expect.near(smt.ones(64), (C:inv() * C).ev, 1e-13)
    end)

    it("a singular circulant is called so", function()
      expect.failure(function() (smt.circulant { 1, 1, 1, 1 } * scale):solve { 1, 1, 1, 1 } end, "singular", "4 x 4")
    end)

    it("the root of a circulant with a negative eigenvalue is complex", function()
      local C = smt.circulant { 1, 3, 0, 3 } * scale
      assert.is_false((C ^ 0.5):isreal())
      expect.near(C, C ^ 0.5 * C ^ 0.5)
      assert.is_true(((smt.circulant { 3, 1, 0, 0 } * scale) ^ 0.5):isreal())
    end)

    it("a real system has a real solution, and a product the matrix's rows", function()
      assert.is_true((smt.gallery("tprandn", 50) * scale):solve(smt.ones(50), { method = "pivoted" }):isreal())
      assert.equal(25, #(smt.gallery("tprandn", 25, 26) * scale * smt.ones(26)))
    end)

    it("500 right-hand sides take one factorization", function()
      local T, B, restarts, last = smt.gallery("tprandn", 500) * scale, smt.randn(500, 500), 0, 1
      smt.config { progress = function(task, fraction)
        if task == "pivoted" then
          restarts, last = restarts + (fraction < last and 1 or 0), fraction
        end
      end }
      local X = T:solve(B, { method = "pivoted" })
      assert.equal(1, restarts)
      expect.at_most(2e-15, judge.backward_error(T, X(":", { 1, 500 }), B(":", { 1, 500 })))
    end)
  end)
end
