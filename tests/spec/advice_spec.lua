-- An error names its true cause, and following its advice works.
local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local R, I, D = smt.range, smt.eye, smt.diagonal

local function refusal(f)
  local succeeded, message = pcall(f)
  assert.is_false(succeeded)
  return message
end

describe("a stalled iteration", function()
  it("is not called singular, and the preconditioner that it asks for helps", function()
    local n = 17000
    local T = smt.gallery("tprandn", n)
    local A, b = smt.operator { rows = n, mul = function(x) return T * x end }:lazy() + 1e-3 * I(n), smt.ones(n)
    local message = refusal(function() A:solve(b) end)
    assert(message:find("no convergence") and message:find("precond") and not message:find("is singular"), message)
    expect.near(b, A * A:solve(b, { precond = T }), 1e-9)
  end)

  it("in least squares points to lsqr when the dense ways are out of reach", function()
    local n = 20000
    local T, x = smt.gallery("tprandn", 2 * n, n), smt.zeros(n):set(1, 1)
    local A = T * D(R(1, n):power(-1.5))
    local message = refusal(function() A:solve(A * x) end)
    assert(message:find("smt.lsqr") and not message:find("svd"), message)
    assert.is_true(select(2, smt.lsqr(A, A * x, { tol = 1e-4 })).converged)
  end)
end)

describe("the advice of an error works:", function()
  it("damp and svd, for a deficient rank", function()
    local A, b = smt.toeplitz(smt.ones(60), smt.ones(40)), smt.ones(60)
    assert.truthy(refusal(function() A:solve(b) end):find('damp .* or method "svd"'))
    expect.near(smt.ones(40) / 40, A:solve(b, { method = "svd" }))
    expect.near(smt.ones(40) / 40, A:solve(b, { damp = 1e-4 }), 1e-6)
  end)

  it("gmres, for a matrix that is not Hermitian", function()
    local A, b = smt.gallery("tgrcar", 50), smt.ones(50)
    smt.pcg(A, b)
    expect.warning("try gmres")
    assert.is_true(select(2, smt.gmres(A, b)).converged)
  end)

  it("eig, svds, optimal, full, solve, inv, power and lsqr, for what their neighbours refuse", function()
    local A, b = smt.gallery("tparter", 6), smt.ones(6)
    for advice, calls in pairs {
      ["eig and svds"] = { function() A:eigs(1) end, function() return A:eig(), A:svds(1) end },
      ['"optimal"'] = { function() smt.precond("strang", A:full()) end,
        function() return smt.precond("optimal", A:full()) end },
      ["full()"] = { function() A:set(1, 1, 0) end, function() return A:full():set(1, 1, 0) end },
      ["T:solve(b)"] = { function() return b / A end, function() return A:solve(b) end },
      ["T:inv()"] = { function() return 1 / A end, function() return A:inv() end },
      ["A:power(B)"] = { function() return A ^ A end, function() return A:power(A) end },
      lsqr = { function() A:solve(b, { damp = 1, precond = A }) end,
        function() return smt.lsqr(A, b, { damp = 1, precond = A }) end },
    } do
      expect.failure(calls[1], advice)
      assert.is_true(calls[2]():norm() > 0)
    end
  end)
end)
