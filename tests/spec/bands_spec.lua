-- Long Toeplitz bands, whose factors settle, and the recurrences that substitute with them.
local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function band(n, diagonals)
  return smt.sparse_toeplitz(n, n, diagonals)
end

local function fading(width, first, above, below)
  local diagonals = { [0] = first }
  for k = 1, width do
    diagonals[k], diagonals[-k] = above and above * 0.6 ^ k, below and below * 0.6 ^ k
  end
  return diagonals
end

local z = smt.complex(0.6, 0.8)

describe("a band", function()
  local cases = {
    ["definite, tridiagonal"] = { [0] = 4, [1] = -1, [-1] = -1 },
    ["negative definite"] = fading(3, -4, 1, 1),
    ["Hermitian"] = fading(5, 4, z, z:conj()),
    ["definite and wide"] = fading(19, 3.5, -1, -1),
    ["with a symbol that vanishes"] = { [0] = 2, [1] = -1, [-1] = -1 },
    ["with a double zero in its symbol"] = { [0] = 6, [1] = -4, [-1] = -4, [2] = 1, [-2] = 1 },
    ["definite, though its symbol is not"] = { [0] = 2 - 3e-5, [1] = z, [-1] = z:conj() },
    ["indefinite"] = { [0] = 0.3, [1] = 1, [-1] = 1 },
    ["with gaps"] = { [0] = 2.5, [7] = 1, [-7] = 1 },
    ["dominant"] = { [0] = 4, [1] = 1, [3] = -1, [-1] = 1.5 },
    ["complex and dominant"] = fading(10, 4 * z, 1, -z),
    ["in need of pivots"] = { [0] = 1, [1] = 3, [-1] = -3 },
    ["far from normal"] = { [0] = 1, [1] = 0.92, [-1] = 0.1 },
  }
  for name, diagonals in pairs(cases) do
    it(name .. " has the solution, determinant and condition of dense LU", function()
      for _, scale in ipairs { 1, 1e-200 } do
        local T = band(450, diagonals) * scale
        local b = T * smt.randn(450, 2)
        local x, info = T:solve(b)
        local dense = judge.lu(T)
        assert.equal("banded", info.method)
        expect.at_most(2e-15, judge.backward_error(T, x, b))
        expect.at_most(4, math.max(info.rcond / dense.rcond, dense.rcond / info.rcond), "rcond")
        local logdet, phase = T:logdet()
        local allowed = 1e-13 * math.abs(logdet) + 1e-15 / dense.rcond
        expect.at_most(allowed, math.abs(logdet - dense.logdet) + (phase - dense.phase):abs())
      end
      local single = band(450, diagonals):single()
      local b = single * smt.randn(450):single()
      expect.at_most(2.4e-7, judge.backward_error(single, single:solve(b), b))
      expect.warnings() -- some are nearly singular in single precision
    end)
  end

  it("of second differences has its closed forms at a large order", function()
    local n = 40000
    local k = smt.vector(smt.range(1, n))
    for _, scale in ipairs { 1, -3, 1e-5 } do
      local T = smt.gallery("ttridiag", n) * scale
      local x, info = T:solve(smt.ones(n))
      expect.near(k:times(n + 1 - k) / (2 * scale), x, 1e-7)
      expect.at_most(1e-4, math.abs(info.rcond * (n + 1) ^ 2 / 2 - 1))
      expect.at_most(1e-6, math.abs(T:logdet() - math.log(n + 1) - n * math.log(math.abs(scale))))
    end
    local _, sign = (-smt.gallery("ttridiag", n + 1)):logdet()
    assert.equal(-1, sign)
  end)

  it("that turns indefinite only late goes on to pivoting", function()
    local T = band(30000, { [0] = 2 - 2e-8, [1] = -1, [-1] = -1 })
    local _, sign = T:logdet() -- one eigenvalue is negative: (pi / n)^2 < 2e-8 < (2 pi / n)^2
    assert.equal(-1, sign)
  end)

  it("is called singular when it is", function()
    expect.failure(function() band(101, { [1] = 1, [-1] = 1 }):solve(smt.ones(101)) end, "singular")
    expect.failure(function() band(101, { [0] = 1, [1] = 1, [-1] = 1 }):solve(smt.ones(101)) end, "singular")
  end)

  it("keeps only the head of its factors", function()
    local T, b = band(200000, fading(20, 4, 1, 1)), smt.randn(200000)
    collectgarbage()
    local before = smt.memory()
    T:solve(b)
    collectgarbage()
    expect.at_most(1e6, smt.memory() - before)
  end)
end)

describe("a triangular band", function()
  it("satisfies each equation to the rounding of its own terms", function()
    for _, width in ipairs { 1, 2, 8, 9, 30, 67 } do
      for _, n in ipairs { 77, 2501 } do
        for _, diagonals in ipairs { fading(width, 3, nil, -1), fading(width, 3 * z, z), { [0] = 3, [-width] = 1 } } do
          local T, b = band(n, diagonals), (smt.randn(n) * 12):exp()
          local x, terms, residual = T:solve(b), b, b
          for k, value in pairs(diagonals) do
            local moved = band(n, { [k] = value }) * x
            terms, residual = terms + moved:abs(), residual - moved
          end
          expect.at_most(2e-15, residual:abs():rdivide(terms):max())
        end
      end
    end
  end)

  it("has its condition number, whether the inverse dies away or not", function()
    for _, case in ipairs { { 0.5, 3 }, { 0.999, 1999 * (1 - 0.999 ^ 5000) }, { 1, 10000 } } do
      local _, info = band(5000, { [0] = 1, [-1] = -case[1] }):solve(smt.ones(5000))
      expect.at_most(1e-10, math.abs(info.rcond * case[2] - 1))
    end
  end)
end)

describe("a small Toeplitz system", function()
  it("has the solution and the exact condition number at every order", function()
    for n = 3, 130, 3 do
      for _, flag in ipairs { "r", "c" } do
        local T, b = smt.gallery("tprandn", n, n, flag == "c" and flag or nil), smt.randn(n, 2)
        local x, info = T:solve(b)
        expect.at_most(2e-15, judge.backward_error(T, x, b))
        local ratio = info.rcond * T:norm(1) * T:full():inv():norm(1)
        expect.at_most(n <= 24 and 1e-5 or 4, math.abs(ratio - 1), n)
        expect.at_most(info.backward_error + 3e-16, judge.backward_error(T, x, b))
      end
    end
  end)

  it("is pivoted when a leading minor is nearly singular", function()
    for _, first in ipairs { 0, 1e-13, 1e-7 } do
      local T, b = smt.toeplitz({ first, 1, 2, -1, 3, 1 }, { first, 2, 1, 1, -2, 5 }), smt.randn(6)
      local x, info = T:solve(b)
      expect.at_most(2e-15, judge.backward_error(T, x, b))
      expect.at_most(3, math.abs(math.log(info.rcond / judge.lu(T).rcond, 2)))
    end
  end)
end)
