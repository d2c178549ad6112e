-- The vectorized elementary functions, against the C library's through Lua.
local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local ULP, INF, NAN = 2 ^ -52, math.huge, 0 / 0

-- Zeros keep their sign, and infinities and NaN their place.
local function agrees(wanted, got, ulps)
  if wanted ~= wanted then return got ~= got end
  if wanted == 0 then return 1 / wanted == 1 / got end
  return wanted == got or math.abs(wanted) < INF and math.abs(got - wanted) <= ulps * ULP * math.abs(wanted)
end

local function compare(name, f, ulps, x)
  local results = x[name](x):totable()
  for k, value in ipairs(x:totable()) do
    if not agrees(f(value), results[k], ulps) then error(("%s(%a) is %a"):format(name, value, results[k])) end
  end
end

local function powers_of_two(low, high) return smt.linspace(low, high, 20011):map(function(k) return 2 ^ k end) end

describe("a logarithm", function()
  it("is right to rounding over the whole range, and near one", function()
    local small = powers_of_two(-53, -1)
    local x = smt.vcat(powers_of_two(-1074, 1023.99), 1 + small, 1 - small, smt.linspace(0.7, 1.42, 9999),
      { 0, 1, INF, NAN })
    compare("log", math.log, 1, x)
    compare("log10", function(value) return math.log(value, 10) end, 2, x)
  end)

  it("of a power of ten is whole", function()
    local k = smt.range(-300, 300)
    assert.is_true(k:map(function(power) return tonumber(("1e%d"):format(power)) end):log10():isequal(k))
  end)
end)

describe("a trigonometric function", function()
  it("is right to rounding at any size, and beside its zeros and poles", function()
    local turns = smt.vcat(smt.range(1, 999), powers_of_two(10, 30):round()) * (math.pi / 2)
    local x = smt.vcat(smt.linspace(0, 7, 20011), turns, powers_of_two(-30, 40), powers_of_two(-1074, 1023.99),
      { 0, INF, NAN })
    for name, ulps in pairs { sin = 1, cos = 1, tan = 3 } do
      compare(name, math[name], ulps, smt.vcat(x, -x, { -0.0 }))
    end
  end)

  it("depends on the entry alone, not on its place or its neighbours", function()
    local x = smt.randn(777)
    assert.is_true(smt.vcat(1e300, x):tan()(smt.range(2, 778)):isequal(x:tan()))
    assert.is_true(x:single():sin():isequal(x:single():double():sin():single()))
  end)
end)

describe("a real power", function()
  local function compare_powers(x, y)
    local results = x:power(y)
    for k = 1, #x do
      local exponent = type(y) == "number" and y or y[k]
      if not agrees(x[k] ^ exponent, results[k], 1) then error(("%a ^ %a is %a"):format(x[k], exponent, results[k])) end
    end
  end

  it("is right to rounding from underflow to overflow", function()
    local x = smt.vcat(powers_of_two(-1074, 1023.99), smt.linspace(0.7, 1.42, 9999), 1 + powers_of_two(-52, -1))
    local y = (1440 * smt.rand(#x) - 720):rdivide(x:log())
    compare_powers(x, y)
    compare_powers(-x, y:round())
    compare_powers(x, 1.5)
  end)

  it("is exact where a double holds it", function()
    for base = -12, 12 do
      local exact = { 1 }
      for k = 1, 14 do exact[k + 1] = exact[k] * base end
      assert.is_true(smt.vector { base }:power(smt.range(0, 14)):isequal(exact), base)
    end
    local n = smt.range(1, 2000)
    assert.is_true(n:power(2):power(1.5):isequal(n:times(n):times(n)) and n:power(4):power(0.25):isequal(n))
    assert.is_true(n:single():power(2):power(0.5):isequal(n))
  end)

  it("follows C at zeros, infinities and NaN", function()
    local x = smt.vector { 0, -0.0, 5e-324, 0.5, -0.5, 1, -1, 3, -3, INF, -INF, NAN }
    for _, y in ipairs { 0, 1, -1, 3, -4, 2 ^ 51 + 1, 2 ^ 52 + 1, -2 ^ 53, 1e308, INF, -INF, NAN } do
      compare_powers(x, y)
    end
  end)
end)
