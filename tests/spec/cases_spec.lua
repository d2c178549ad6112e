-- Published values, the listings of the paper, and inputs that other libraries get wrong.
local compat = require "smt.compat"
local expect = require "tests.support.expect"
local families = require "tests.support.families"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local range = smt.range

describe("Chan and Strang's tables (SIAM J. Sci. Stat. Comput. 10, 1989)", function()
  for _, row in ipairs {
    { 2, { 1.360, 1.029, 1.003, 1.002 }, 0.645, 6, 6 },
    { 1, { 2.072, 1.079, 1.018, 1.013 }, 0.385, 7, 7 },
    { 1 / 2, { 3.100, 1.111, 1.049, 1.035 }, 0.207, 8, 8 },
    { 1 / 100, { 5.596, 1.190, 1.136, 1.102 }, 0.004, 9, 11 },
  } do
    local p, largest, least, fewest, most = table.unpack(row)
    it("are reproduced for p = " .. p, function()
      local A, b = smt.toeplitz(smt.vector(40, function(i) return i ^ -p end)), smt.rand(40)
      local C = smt.precond("strang", A)
      local values = C:solve(A):eig():real():totable()
      table.sort(values, function(x, y) return x > y end)
      expect.at_most(0.0005, (smt.vector(values)(range(1, 4)) - largest):norm("inf"))
      expect.at_most(0.0005, math.abs(C:eig():min() - least))
      local _, info = smt.pcg(A, b, { precond = C, tol = 1e-8 / b:norm() })
      assert.is_true(fewest <= info.iterations and info.iterations <= most)
    end)
  end
end)

describe("the sunspot series", function()
  it("has R's Yule-Walker coefficients", function()
    local r = smt.autocovariance(smt.read("docs/examples/sunspots.csv", { column = "SUNACTIVITY" }), 4)
    local published = { 1.2831003105694765, -0.45240924374091945, -0.20770298557575195, 0.047943648089542337 }
    expect.near(published, smt.durbin(r).coefficients, 1e-13)
    expect.near(published, smt.toeplitz(r(range(1, 4))):solve(r(range(2, 5))), 1e-13)
  end)
end)

describe("the paper's listing", function()
  it("of a circulant shows its entries or its fields", function()
    local C = compat.smcirc { 1, 2, 3, 4 }
    assert.equal("4 x 4 circulant 1 4 3 2 2 1 4 3 3 2 1 4 4 3 2 1", (tostring(C):gsub("%s+", " ")))
    compat.smtconfig("display", "compact")
    assert.equal("4 x 4 circulant with fields: type: 'circulant' c: [4x1 double] dim: 4 ev: [4x1 double]",
      (tostring(C):gsub("%s+", " ")))
    compat.smtconfig "display on"
    assert.equal("full", compat.smtconfig "display")
    assert.is_true(C:get().ev == smt.fft(C.c) and C:get("dim") == 4 and compat.smcirc(C.c) == C)
    assert.is_true(compat.issmcirc(C) and not compat.issmtoep(C) and compat.issmtoep(compat.smtoep(C)))
  end)

  it("of circulant arithmetic keeps the structure", function()
    local C, D, x = compat.smtgallery("crrand", 7), compat.smtgallery("crrand", 7, "c"), smt.rand(7)
    expect.near(C.ev:times(D.ev), (C * D).ev)
    expect.near((C:full() + D:full()) * x, (C + D) * x)
    assert.same({ "circulant", "dense", false }, { (C * D).type, (C * smt.rand(7, 7)).type, D:isreal() })
    expect.near(x, compat.mldivide(C, C * x), 1e-12)
    expect.near(D, compat.mrdivide(D * C, C), 1e-12)
  end)

  it("of submatrices gives a Toeplitz and a full one", function()
    local C = compat.smtgallery("crrand", 8)
    assert.same({ "toeplitz", "dense" }, { C(range(1, 3), range(4, 7)).type, C({ 1, 3, 5 }, range(6, 8)).type })
  end)

  it("of a Toeplitz matrix has its fields", function()
    local T = compat.smtoep(range(4, 7), range(4, 1, -1))
    assert.same({ { 1, 2, 3, 4, 5, 6, 7 }, 4, 4 }, { T.t:totable(), T.dim1, T.dim2 })
    expect.near(smt.fft { 4, 5, 6, 7, 0, 1, 2, 3 }, T.cev)
    compat.smtconfig "display off"
    assert.equal("4 x 4 toeplitz with fields: type: 'toeplitz' t: [7x1 double] dim1: 4 dim2: 4 cev: [8x1 double]",
      (tostring(T):gsub("%s+", " ")))
    assert.equal("tight", compat.smtconst "tight")
    expect.near(smt.fft { 4, 5, 6, 7, 1, 2, 3 }, T.cev)
  end)

  it("of toeprem keeps the spectrum on request", function()
    compat.smtconfig("toeprem", "off")
    local T = compat.smtgallery("gaussian", 7)
    assert.is_nil((T * smt.ones(7) and T).cev)
    T = compat.toeprem(T)
    assert.is_true(#T.cev >= 13)
  end)

  it("of the Gaussian system converges in three iterations", function()
    local T = compat.smtgallery("gaussian", 5000)
    local x, flag, relres, iterations = compat.pcg(T, T * smt.ones(5000), {}, nil, compat.smtcprec("strang", T))
    assert.same({ 0, 3, true }, { flag, iterations, relres <= 1e-6 })
    expect.near(smt.ones(5000), x, 1e-4)
    assert.is_true(compat.strang(T) == smt.precond("strang", T) and compat.optimal(T) == smt.precond("optimal", T))
    expect.near(compat.superopt(T), compat.superopt(T, "tyrtyshnikov"), 1e-12)
  end)

  it("of the user's solver calls it", function()
    local T, tall = compat.smtgallery("tprandn", 30), compat.smtgallery("tprandn", 30, 9)
    compat.smtconfig { tsolve = compat.toms729, tsolvels = compat.tlls, intsolve = "off", intsolvels = "off" }
    local x, info = T:solve(smt.ones(30))
    expect.near(judge.lu(T).x, x, 1e-12)
    expect.near(judge.least_squares(tall, smt.ones(30)), tall:solve(smt.ones(30)), 1e-13)
    assert.is_true(info.method == "tsolve" and compat.smtcheck())
  end)
end)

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
