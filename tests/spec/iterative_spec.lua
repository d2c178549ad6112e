local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local N = 120

local function definite(complex)
  return smt.gallery("tkms", N, complex and smt.complex(0.5, 0.6) or 0.8)
end

local SYSTEMS = {
  pcg = definite,
  minres = function(complex) return definite(complex) - 0.7 * smt.eye(N) end,
  gmres = function(complex) return definite(complex) + definite(complex):triu() end,
  lsqr = function(complex) return definite(complex) + definite(complex):tril() end,
}

local function as_operator(A)
  local adjoint = A:ctranspose()
  return smt.operator { rows = A:size(1), cols = A:size(2), mul = function(x) return A * x end,
    adjoint_mul = function(x) return (adjoint * x):totable() end }
end

for name, build in pairs(SYSTEMS) do
  local iterate = smt[name]

  describe(name, function()
    it("solves with every form of matrix and of preconditioner", function()
      for _, complex in ipairs { false, true } do
        local T, b = build(complex), smt.randn(N)
        local M = name == "minres" and smt.precond("optimal", definite(complex)) or smt.precond("optimal", T)
        local function apply(r, adjoint) return (adjoint and M:ctranspose() or M):solve(r) end
        for _, A in ipairs { T, T:full(), as_operator(T) } do
          for _, precond in ipairs { false, M, M:full(), smt.toeplitz(M), apply } do
            local x, info = iterate(A, b, { tol = 1e-11, precond = precond or nil })
            expect.near(judge.lu(T, b).x, x, 1e-8)
            assert.same({ true, 0, info.iterations + 1, not complex },
              { info.converged, info.flag, #info.resvec, x:isreal() })
            expect.near((b - T:full() * x):norm() / b:norm() + 1e-9, info.relres + 1e-9, 1e-5)
            expect.near(b:norm(), info.resvec[1])
            expect.near(info.relres + 1e-11, info.resvec[#info.resvec] / b:norm() + 1e-11, 0.01)
          end
        end
      end
    end)

    it("starts from x0, and needs nothing for a zero right-hand side", function()
      local T, x = build(), smt.randn(N)
      assert.equal(0, select(2, iterate(T, T * x, { x0 = x })).iterations)
      local zero, info = iterate(T, smt.zeros(N), { x0 = x })
      assert.same({ 0, 0, true }, { zero:norm(), info.relres, info.converged })
    end)

    it("says why it stops short", function()
      local T, b, seen = build(), smt.randn(N), {}
      local _, info = iterate(T, b, { maxit = 3 })
      assert.same({ false, 1, 3 }, { info.converged, info.flag, info.iterations })
      expect.warning("maxit")
      _, info = iterate(T, b, { monitor = function(k, relres)
        seen[k] = relres
        return k < 2
      end })
      assert.same({ 2, 2, 1 }, { #seen, info.iterations, info.flag })
      expect.near(info.relres, seen[2], 1e-10)
      expect.warning("monitor")
      assert.equal(2, select(2, iterate(T, b, { precond = smt.circulant(smt.ones(N)) })).flag)
      expect.warning("preconditioner is singular")
      assert.equal(3, select(2, iterate(T, b, { tol = 1e-30, maxit = 10 ^ 5 })).flag)
      expect.warning("stopped falling")
    end)

    it("works at extreme scales and in single precision", function()
      local T, b = build(), smt.randn(N)
      for _, scale in ipairs { 1e-300, 1e300 } do
        expect.near(judge.lu(T, b).x, iterate(T * scale, b * scale, { tol = 1e-11 }), 1e-8)
      end
      local x, info = iterate(T:single(), b, { tol = 1e-4 })
      assert.is_true(x:isa("single") and info.converged)
    end)

    it("refuses bad arguments", function()
      local T, b = build(), smt.ones(N)
      expect.failure(function() iterate(T, { 1, 2 }) end, "smt." .. name, "120 x 120", "2 x 1")
      expect.failure(function() iterate(T, b, { tolerance = 1 }) end, "tolerance", '"tol"')
      expect.failure(function() iterate(T, b, { tol = -1 }) end, "tol")
      expect.failure(function() iterate(T, b, { precond = smt.eye(3) }) end, "3 x 3")
      expect.failure(function() iterate(T, b / 0) end, "not finite")
      expect.failure(function() iterate(T, b, { precond = function() return { 1, 2 } end }) end, "2 x 1")
    end)
  end)
end

describe("the iterative solvers", function()
  it("say in pcg what is not positive definite", function()
    local T, b = definite(), smt.randn(N)
    assert.equal(4, select(2, smt.pcg(SYSTEMS.minres(), b)).flag)
    expect.warning("the matrix is not positive definite")
    assert.equal(4, select(2, smt.pcg(T, b, { precond = -smt.eye(N) })).flag)
    expect.warning("the preconditioner is not positive definite")
  end)

  it("restart in gmres", function()
    local T, b = SYSTEMS.gmres(), smt.randn(N)
    local x, restarted = smt.gmres(T, b, { restart = 3, tol = 1e-10 })
    expect.near(judge.lu(T, b).x, x, 1e-8)
    assert.is_true(restarted.iterations > select(2, smt.gmres(T, b, { tol = 1e-10 })).iterations)
  end)

  it("find least-squares and damped solutions in lsqr", function()
    for _, T in ipairs { smt.gallery("tprandn", 90, 30, "c"), smt.gallery("tprandn", 30, 90) } do
      local b = smt.randn(#T)
      local x, info = smt.lsqr(T, b, { tol = 1e-12 })
      expect.near(judge.least_squares(T, b), x, 1e-10)
      assert.is_true(info.converged)
      local normal = T:full():ctranspose() * T:full() + 4 * smt.eye(T:size(2))
      expect.near(judge.lu(normal, T:ctranspose() * b).x, smt.lsqr(T, b, { tol = 1e-12, damp = 2 }), 1e-10)
    end
    expect.failure(function() smt.lsqr(smt.operator { rows = 2, cols = 2, mul = print }, { 1, 2 }) end, "adjoint_mul")
  end)

  it("take operators in products too", function()
    local T, X = smt.gallery("tprandn", 5, 4, "c"), smt.randn(4, 2)
    expect.near(T * X, as_operator(T) * X)
    expect.near(smt.ones(1, 5) * T, smt.ones(1, 5) * as_operator(T))
  end)

  it("take an operator that turns out complex wherever a matrix will do", function()
    local T, b = smt.gallery("tprandn", 4, "c"), smt.randn(4)
    local uses = { function(A) return 1 + A[2] end, function(A) return A[2][3] end, function(A) return A(5) end,
      function(A) return A(":", { 1 }) end, function(A) return A ^ 2 end, function(A) return A ^ 0.5 end,
      function(A) return A:dot(smt.ones(4, 4)) end, function(A) return smt.ones(4, 4):dot(A) end,
      function(A) return A:sum(2) end, function(A) return (A:solve(b)) end, function(A) return smt.ones(1, 4) / A end,
      function(A) return smt.precond("superopt", A) end, function(A) return A:reshape(2, 8) end, smt.fft }
    for _, name in ipairs { "full", "single", "double", "copy", "conj", "sum", "max", "trace", "diag", "tril", "diff",
      "ctranspose", "norm", "inv", "det", "cond", "eig" } do
      uses[#uses + 1] = smt.methods("operator")[name]
    end
    for index, use in ipairs(uses) do
      expect.near(use(T:full()), use(as_operator(T)), 1e-12, "use " .. index)
    end
  end)

  it("do not claim, in LSQR, convergence on the strength of the preconditioner", function()
    local T = smt.gallery("ttridiag", 2000, -1, 2 + 1e-8, -1)
    for _, b in ipairs { smt.ones(2000), smt.randn(2000), T * smt.ones(2000) } do
      local _, info = smt.lsqr(T, b, { precond = smt.precond("strang", T) })
      assert.equal(info.converged, expect.warnings() == "")
      assert.is_true(not info.converged or info.relres < 0.1)
    end
  end)
end)

describe("preconditioners", function()
  local function optimal(R)
    local n = R.n
    return reference.new(n, n, function(i, j)
      local re, im = 0, 0
      for k = 0, n - 1 do
        re, im = reference.binary.add(re, im, reference.at(R, (i - 1 + k) % n + 1, (j - 1 + k) % n + 1))
      end
      return re / n, im / n
    end)
  end

  it("follow their definitions", function()
    for _, kind in ipairs { "toeplitz", "sparse toeplitz", "dense", "hankel" } do
      for _, n in ipairs { 1, 2, 7, 12 } do
        for _, element in ipairs(samples.elements) do
          local A, R = samples.new(kind, n, n, element)
          A, R = A + 9 * smt.eye(n), samples.read(samples.to_smt(R, "complex") + 9 * smt.eye(n))
          local C = smt.precond("optimal", A)
          expect.near(optimal(R), C)
          assert(C.type == "circulant" and C:isreal() == A:isreal() and C:isa("single") == A:isa("single"))
          local super = reference.solve(reference.adjoint(optimal(R)),
            optimal(reference.multiply(R, reference.adjoint(R))))
          expect.near(super, smt.precond("superoptimal", A))
          expect.near(super, smt.precond("superopt", A, { method = "tyrtyshnikov" }))
          if A.type == "toeplitz" then
            expect.near(smt.vector(n, function(i) return i - 1 <= n / 2 and A(i, 1) or A(1, n + 2 - i) end),
              smt.precond("strang", A).c, 0)
          end
        end
      end
    end
  end)

  it("are Hermitian for a Hermitian matrix", function()
    for _, name in ipairs { "strang", "optimal", "superoptimal" } do
      assert.is_true(smt.precond(name, smt.gallery("tkms", 10, smt.complex(0.3, 0.5))):ishermitian())
    end
  end)

  it("return a circulant as it is, and refuse what they cannot take", function()
    local C = smt.circulant { 1, 2, 3 }
    assert.is_true(smt.precond("superoptimal", C) == C and smt.precond("strang", C) == C)
    expect.failure(function() smt.precond("strang", smt.ones(3, 3)) end, "smt.precond", "Toeplitz")
    expect.failure(function() smt.precond("optimal", smt.ones(3, 2)) end, "3 x 2")
    expect.failure(function() smt.precond("best", C) end, "unknown", "strang")
  end)

  it("have two levels for an image", function()
    local kernel = smt.matrix(5, 7, function(i, j) return 0.5 ^ (math.abs(i - 3) + math.abs(j - 4)) end)
    kernel[3][4] = 1.3
    local T, b = smt.toeplitz2(kernel, 20, 30), smt.randn(600)
    expect.near(smt.circulant2(kernel, 20, 30), smt.precond("strang", T))
    local weights = smt.matrix(5, 7, function(i, j) return (1 - math.abs(i - 3) / 20) * (1 - math.abs(j - 4) / 30) end)
    expect.near(smt.circulant2(kernel:times(weights), 20, 30), smt.precond("optimal", T))
    local _, plain = smt.pcg(T, b)
    for _, name in ipairs { "strang", "optimal", "superoptimal" } do
      assert.equal("circulant2", smt.precond(name, T).type)
      assert.is_true(select(2, smt.pcg(T, b, { precond = smt.precond(name, T) })).iterations < plain.iterations / 2)
    end
  end)

  it("can be added by the user", function()
    finally(function() smt.preconditioners.scaled = nil end)
    smt.preconditioners.scaled = function(A, options) return options.by * A(1, 1) * smt.eye(#A) end
    expect.near(6 * smt.eye(2), smt.precond("scaled", { { 2, 0 }, { 0, 1 } }, { by = 3 }))
  end)
end)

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
      expect.at_most(0.0005, (smt.vector(values)(smt.range(1, 4)) - largest):norm("inf"))
      expect.at_most(0.0005, math.abs(C:eig():min() - least))
      local _, info = smt.pcg(A, b, { precond = C, tol = 1e-8 / b:norm() })
      assert.is_true(fewest <= info.iterations and info.iterations <= most)
    end)
  end
end)
