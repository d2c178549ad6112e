local expect = require "tests.support.expect"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local NAN, new, at, range = 0 / 0, reference.new, reference.at, smt.range

local function each_sample(check, elements)
  for _, kind in ipairs(samples.kinds) do
    for _, size in ipairs { { 1, 1 }, { 6, 6 }, { 9, 4 }, { 3, 8 } } do
      for _, element in ipairs(elements or samples.elements) do
        local A, R = samples.new(kind, size[1], size[2], element)
        check(A, R, kind, element:find("single") and 4e-6 or 1e-14)
      end
    end
  end
end

local function text(v)
  return (table.concat(v:totable(), " "):gsub("%.0%f[^%d]", ""):gsub("%-nan", "nan"))
end

describe("a function of each entry", function()
  local REAL = { exp = math.exp, log = math.log, sqrt = math.sqrt, sin = math.sin, cos = math.cos, tan = math.tan,
    log10 = function(x) return math.log(x, 10) end, tanh = function(x) return 1 - 2 / (math.exp(2 * x) + 1) end }

  it("agrees with Lua's for every kind, and keeps the kind", function()
    each_sample(function(A, R, kind)
      for name, f in pairs(REAL) do
        local B = A:abs()[name](A:abs())
        expect.near(reference.map(function(x) return f(math.abs(x)) end, R), B, A:isa("single") and 1e-4 or 1e-13, name)
        assert(B.type == A.type or samples.composes[kind] and kind ~= "block_toeplitz", name)
      end
      expect.near(reference.map(function(x) return math.max(0.5, math.min(x, 1)) end, R), A:clip(0.5, 1), 0)
    end, { "double", "single" })
    assert.same({ true, false, "diagonal" },
      { smt.eye(10 ^ 9):sin():issparse(), smt.eye(3):cos():issparse(), smt.diagonal { 4, 9 }:sqrt().type })
  end)

  it("is complex where it has to be", function()
    local z = smt.complex(smt.randn(9), smt.randn(9))
    local e = (smt.i * z):exp()
    expect.near(smt.complex(z:imag():cos(), z:imag():sin()):times(z:real():exp()), z:exp())
    expect.near(smt.hcat(z, z, z:log(), e, z:sin(), smt.i * z:tan()), smt.hcat(z:log():exp(), z:sqrt():power(2),
      z:log10() * math.log(10), z:cos() + smt.i * z:sin(), z:tan():times(z:cos()), (smt.i * z):tanh()))
    expect.near({ 2, 3 * smt.i }, smt.vector { 4, -9 }:sqrt(), 0)
    expect.near({ 0, math.pi * smt.i }, smt.vector { 1, -1 }:log(), 0)
    assert.is_true(smt.vector { 0, NAN }:log():isreal())
  end)

  it("is right to rounding over the whole range, and at its ends", function()
    local x = smt.vcat(smt.linspace(-745, 709, 70001), smt.randn(9999), 1e-300, -1e-9)
    expect.at_most(3e-16, (x:exp():maximum(1e-300):rdivide(x:map(math.exp):maximum(1e-300)) - 1):norm("inf"))
    expect.at_most(7e-16, (x:tanh():rdivide(smt.complex(x, 0):tanh():real()) - 1):abs():max())
    local ends = smt.vector { -math.huge, -1e300, 0, 1e300, math.huge, NAN }
    assert.same({ "0 0 1 inf inf nan", "-1 -1 0 1 1 nan", "-1 -1 0 1 1 nan", "0 0 0 0 0 1" },
      { text(ends:exp()), text(ends:tanh()), text(ends:clip(-1, 1)), text(ends:isnan()) })
    local halves = smt.vector { -2.5, -0.5, 0.49999999999999994, 1.5, 2 ^ 52 + 1, -2 ^ 51 - 0.5 }
    for _, name in ipairs { "round", "floor", "ceil", "fix" } do
      assert.is_true(halves[name](halves) == halves[name](smt.complex(halves, 0)), name)
    end
    expect.failure(function() x:clip(2, 1) end, "not in order")
  end)

  it("puts minus zero on the negative axis", function()
    assert.same({ math.pi, 0 }, smt.vector { -0.0, 0 }:angle():totable())
  end)
end)

describe("an operation on pairs", function()
  it("compares, and takes extremes, for every kind", function()
    local TESTS = { lt = "<", le = "<=", gt = ">", ge = ">=", eq = "==", ne = "~=" }
    each_sample(function(A, R)
      local pivot = at(R, 1, 1)
      for name, sign in pairs(TESTS) do
        local f = load("local a, b = ... return a " .. sign .. " b and 1 or 0")
        expect.near(reference.map(function(x) return f(x, pivot) end, R), A[name](A, pivot), 0, name)
        expect.near(reference.map(function(x) return f(x, -x) end, R), A[name](A, -A), 0, name)
      end
      expect.near(A:abs(), A:maximum(-A), 0)
      expect.near(reference.map(function(x) return math.min(x, -0.5) end, R), A:minimum(-0.5), 0)
    end, { "double", "single" })
    local v = smt.vector { 1, NAN, 3 }
    assert.same({ "2 2 3", "0 0 1", "0 1 0", "1" },
      { text(v:maximum(2)), text(v:gt(2)), text(v:ne(v)), text(smt.vector { 0.1 }:single():eq(0.1)) })
    expect.near({ 3 * smt.i, -2 }, smt.vector { 3 * smt.i, 1 }:maximum(-2))
  end)

  it("spreads a row or a column over a matrix, but not over each other", function()
    each_sample(function(A, R, _, tolerance)
      local m, n = A:size()
      if m > 1 then
        expect.near(new(m, n, function(i, j) return at(R, i, j) + i end), A + range(1, m), tolerance)
        expect.near(new(m, n, function(i, j) return j * at(R, i, j) end), range(1, n):transpose():times(A), tolerance)
        expect.at_most(10 * tolerance, (A - A:mean()):sum():norm())
      end
    end, { "double", "single" })
    expect.failure(function() return smt.ones(3) + smt.ones(1, 3) end, "3 x 1", "1 x 3")
    expect.failure(function() return smt.ones(3, 2) + smt.ones(2) end, "3 x 2", "2 x 1")
  end)
end)

describe("statistics", function()
  it("follow their definitions for every kind, along either dimension", function()
    each_sample(function(A, _, kind, tolerance)
      for dimension, B in ipairs { A, A:transpose() } do
        local F, m = A:full():double(), A:size(1)
        local mean = smt.ones(1, m) * F / m
        local variance = smt.ones(1, m) * (F - smt.ones(m) * mean):abs():power(2) / math.max(1, m - 1)
        local function turned(X) return dimension == 1 and X or X:transpose() end
        expect.near(turned(mean), B:mean(dimension), 30 * tolerance, kind)
        expect.near(turned(variance), B:var(dimension), tolerance, kind)
        expect.near(turned(variance:power(0.5)), B:std(dimension), tolerance, kind)
        expect.near(turned(smt.toeplitz(smt.ones(m)):tril():full() * F), B:cumsum(dimension), tolerance, kind)
        expect.near(F:prod(1), turned(B:cumprod(dimension))(-1, ":"), tolerance, kind)
      end
    end)
  end)

  it("survive a large mean, a long sum and extreme scales", function()
    local noise = (1024 * smt.randn(5000)):round() / 1024
    expect.near(noise:var(), (noise + 1e9):var())
    expect.near({ noise:std(), noise:std() }, { (1e200 * noise):std() / 1e200, (1e-200 * noise):std() * 1e200 })
    local h = noise + 1e9 * range(1, 5000):gt(2000)
    local H = smt.hankel(h(range(1, 7)), h(range(7, -1)))
    expect.at_most(1e-13, (H:var():rdivide(H:full():var()) - 1):norm("inf"))
    local tenths = smt.ones(10 ^ 6) / 10
    expect.near({ 1e5, 1e5, 0.1 }, { tenths:sum(), tenths:cumsum()[10 ^ 6], tenths:mean() }, 4e-16)
    assert.equal("1 inf inf", text(smt.vector { 1, math.huge, 2 }:cumsum()))
    assert.is_true(smt.zeros(0):mean() ~= smt.zeros(0):mean())
    assert.equal(30000, smt.gallery("tkms", 30000):std():size(2))
  end)
end)

describe("ordering", function()
  it("is stable, with NaN last", function()
    local v = smt.vector { 2, NAN, -0.0, 2, 0, -math.huge }
    assert.same({ "6 3 5 1 4 2", "1 4 3 5 6 2", "2 2 -0 0 -inf nan", 1, 6 },
      { text(v:argsort()), text(v:argsort("descend")), text(v:sort("descend")), v:argmax(), v:argmin() })
    expect.near({ { -smt.i, 1, smt.i, -2 } }, smt.matrix { { -2, smt.i, 1, -smt.i } }:sort(), 0)
    expect.near({ { 1, 2 }, { 3, 4 } }, smt.matrix { { 3, 2 }, { 1, 4 } }:sort(), 0)
    assert.equal(1, smt.vector { NAN, NAN }:argmax())
    expect.failure(function() smt.zeros(0):argmax() end, "empty")
  end)

  it("agrees with Lua's sort on any spread of values", function()
    local normal = smt.randn(20000)
    for _, v in ipairs { normal, (3 * normal):round(), (200 * normal):exp(), 1 + 1e-13 * normal, normal:single() } do
      local values, order = v:totable(), range(1, #v):totable()
      table.sort(order, function(i, j) return values[i] < values[j] or values[i] == values[j] and i < j end)
      assert.is_true(v:argsort() == smt.vector(order) and v:sort() == v(order) and v:argmin() == order[1])
    end
  end)

  it("finds nonzeros, as a list of indices", function()
    local v = smt.vector { 0, 5, NAN, 0, -1 }
    assert.same({ "2 3 5", "5", "1 5 9", "" },
      { text(v:find()), text(v(v:gt(0):find())), text((smt.i * smt.eye(3)):find()), text(smt.zeros(3):find()) })
  end)
end)

describe("an arrangement", function()
  it("spaces numbers evenly, with exact ends", function()
    assert.same({ "0 0.25 0.5 0.75 1", "7", 100, 0.3 },
      { text(smt.linspace(0, 1, 5)), text(smt.linspace(3, 7, 1)), #smt.linspace(0, 1), smt.linspace(0.1, 0.3, 7)[7] })
    expect.near({ -1e308, 0, 1e308 }, smt.linspace(-1e308, 1e308, 3))
  end)

  it("joins any number of parts of any kind", function()
    expect.near({ { 1, 0, 1, 5 }, { 0, 1, 2, smt.i } }, smt.hcat(smt.eye(2), {}, range(1, 2), { 5, smt.i }), 0)
    expect.near({ { 1, 0 }, { 0, 1 }, { 3, 4 } }, smt.vcat(smt.eye(2), { { 3, 4 } }), 0)
    assert.is_true(smt.vcat(table.unpack(range(1, 200):totable())):isequal(range(1, 200)))
    expect.failure(function() smt.hcat(smt.ones(2), smt.ones(3)) end, "part 2 is 3 x 1", "2 rows")
  end)

  it("copies long columns whole, across the pieces that threads share", function()
    local n = 3 * 2 ^ 15 + 7
    local x = smt.linspace(1, n, n)
    assert.is_true(x(range(2, -2)):isequal(range(2, n - 1)) and x(range(2, n, 2), 1):isequal(range(2, n, 2)))
    assert.is_true(x:flipud():isequal(range(n, 1, -1)) and x(x:flipud()):isequal(range(n, 1, -1)))
    local joined = smt.vcat(x:single(), x + n, { 2 * n + 1 + smt.i })
    assert.is_true(joined:real():isequal(range(1, 2 * n + 1)) and joined:imag():sum() == 1)
  end)

  it("flips every kind, and knows its triangles", function()
    each_sample(function(A, R)
      local m, n = A:size()
      expect.near(new(m, n, function(i, j) return at(R, m + 1 - i, j) end), A:flipud(), 0)
      expect.near(new(m, n, function(i, j) return at(R, i, n + 1 - j) end), A:fliplr(), 0)
      for _, B in ipairs { A, A:tril(), A:triu(), A:tril():triu(), A:times(0), A:triu(1):fliplr() } do
        local F = B:full()
        assert.same({ F == F:tril(), F == F:triu(), F == F:tril():triu() }, { B:istril(), B:istriu(), B:isdiag() })
      end
    end)
    local T, L = smt.gallery("tkms", 5), { { 1, 0 }, { 2, 1 } }
    assert.same({ "hankel", "toeplitz" }, { T:flipud().type, T:flipud():fliplr().type })
    assert.is_true(smt.eye(10 ^ 9):isdiag() and smt.block_toeplitz({ L, T({ 1, 2 }, { 1, 2 }) }, { L }):istril())
  end)

  it("takes a range as a column in every method", function()
    assert.same({ 2.5, 4, 3, 6.0 }, { range(1, 4):mean(), range(1, 4):size(1), range(1, 9, 2)[2], range(2, 9, 2)(3) })
  end)
end)
