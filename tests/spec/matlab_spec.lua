-- An argument that Matlab gives a meaning has that meaning here, or brings a warning.
local expect = require "tests.support.expect"
local m = require "smt.compat"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

describe("Matlab's further arguments", function()
  it("choose the norm of cond", function()
    expect.near(3, smt.circulant { 4, 1, 2 }:cond(1))
    for _, kind in ipairs(samples.kinds) do
      local A, R = samples.new(kind, 12, 12, "complex")
      local X = samples.to_smt(reference.solve(R, reference.identity(12)), "complex")
      for _, p in ipairs { 1, "inf", "fro" } do
        expect.near(A:full():norm(p) * X:norm(p), A:cond(p), 1e-11, kind)
      end
    end
    assert.equal(math.huge, smt.toeplitz(smt.ones(30)):cond(1))
    expect.failure(function() smt.ones(3, 2):cond(1) end, "square")
    smt.config { max_memory = smt.memory() + 20e6 }
    expect.near(9, smt.gallery("tkms", 4000):cond(1), 1e-13)
  end)

  it("pad, cut and turn a transform", function()
    expect.near(reference.multiply(reference.fourier(8), samples.read(smt.vector { 1, 2, 3, 0, 0, 0, 0, 0 })),
      smt.fft({ 1, 2, 3 }, 8))
    expect.near({ { 3, -1 } }, smt.fft({ { 1, 2, 3 } }, 2))
    expect.near({ { 3, -1 }, { 7, -1 } }, smt.fft({ { 1, 2 }, { 3, 4 } }, nil, 2))
    expect.near({ { 1, 2 }, { 3, 4 } }, smt.ifft({ { 3, -1 }, { 7, -1 } }, {}, 2))
    expect.failure(function() smt.fft({ 1 }, -1) end, "the length")
  end)

  it("pick a triangle, digits, and more operands", function()
    local T = smt.gallery("tkms", 5, smt.i / 2)
    assert.is_true(T:chol("upper") == T:chol():ctranspose() and T:chol("lower") == T:chol())
    local v = smt.vector { 3.14159, -1250, 0.0004567 }
    assert.same({ 3.14, -1250, 0 }, v:round(2):totable())
    assert.same({ 0, -1300, 0 }, v:round(-2):totable())
    assert.same({ 3.1, -1300, 0.00046 }, v:round(2, "significant"):totable())
    assert.is_true(v:isequal(v, v, v, v, v, v, v, v, v) and not v:isequal(v, -v))
  end)

  it("bring a warning where they are not supported", function()
    local A = smt.ones(2, 2)
    for _, call in ipairs { { smt.zeros, 2, 2, 2 }, { smt.rand, 2, 2, "single" }, { smt.eye, 2, 2, "single" },
      { A.size, A, 1, 2 }, { A.reshape, A, 2, 2, 1 }, { A.sum, A, 1, "omitnan" }, { A.max, A, {}, 1, "includenan" },
      { A.dot, A, A, 2 }, { A.ishermitian, A, "skew" }, { smt.ifft, A, "symmetric" }, { A.sparse, A, A, A },
      { smt.gmres, A, { 1, 1 }, {}, 1e-3 }, { smt.gallery, "tkms", 3, 0.5, "single" } } do
      call[1](table.unpack(call, 2))
      expect.warning("extra argument")
    end
  end)

  it("are not confused with results that Lua passes on", function()
    local T, b = smt.gallery("gaussian", 6), smt.ones(6)
    assert.is_true(smt.fft(T:solve(b)) == smt.fft((T:solve(b))))
    assert.equal(6, #smt.fft(smt.gallery("gaussian", 6)))
    assert.equal(6, #smt.fft(T:eig { vectors = true }))
    assert.equal(6, #smt.ifft(m.pcg(T, b)))
    assert.equal(6, m.smtoep(m.pcg(T, b)):size(2))
    assert.is_true(T:isequal(smt.gallery("gaussian", 6)) and b:dot(m.pcg(T, b)) > 0)
    local path = os.tmpname()
    smt.write(path, T:solve(b))
    assert.is_true(smt.read(path) == T:solve(b))
    os.remove(path)
  end)
end)

describe("smt.compat", function()
  it("builds a Toeplitz matrix from its diagonals", function()
    expect.near({ { 3, 2, 1 }, { 4, 3, 2 }, { 5, 4, 3 }, { 6, 5, 4 } }, m.smtoep({ 1, 2, 3, 4, 5, 6 }, 4, 3))
    expect.failure(function() m.smtoep({ 1, 2 }, 4, 3) end, "m + n - 1")
  end)

  it("passes both preconditioners and the start to pcg and gmres", function()
    local T, b = smt.gallery("tkms", 40, 0.9), smt.randn(40)
    local L = T:chol()
    assert.equal(1, (select(4, m.pcg(T, b, 1e-10, 9, L, L:ctranspose()))))
    assert.equal(0, (select(4, m.pcg(T, b, {}, {}, {}, {}, T:solve(b)))))
    assert.same({ 1, 1 }, (select(4, m.gmres(T, b, {}, 1e-10, 9, L, function(r) return L:ctranspose():solve(r) end))))
    local _, flag, _, iter = m.gmres(function(x) return T * x end, b, 3, 1e-10, 2)
    assert.same({ 1, { 2, 3 } }, { flag, iter })
    expect.warning("no convergence")
  end)

  it("takes the toolbox's spellings", function()
    local T = m.smtgallery("TtriDiag", 4, {}, 5)
    assert.is_true(T == smt.gallery("ttridiag", 4, -1, 5) and T:isa("smtoep") and not T:isa("smcirc"))
    assert.is_true(m.smtcprec("OPT", T) == smt.precond("optimal", T) and m.smtcprec("Strang", T):isa("smcirc"))
    m.smtconfig("toeprem", 0)
    m.smtconfig("display 0")
    assert.same({ false, "compact" }, { m.smtconfig("toeprem"), m.smtconfig("display") })
    m.smtconfig("default")
    assert.same({ true, "full" }, { m.smtconfig("toeprem"), m.smtconfig("display") })
  end)
end)
