-- The listings of the toolbox's paper.
local compat = require "smt.compat"
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local range = smt.range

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
