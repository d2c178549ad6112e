-- Filters that keep their state: filter with one, cascades, and streams.
local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local z = smt.complex(0.6, 0.8)

--- The transposed direct form, a sample at a time, in Lua's own arithmetic.
local function by_definition(b, a, x, state)
  local y, order = {}, math.max(#b, #a) - 1
  state = state or {}
  for i = 1, #x do
    y[i] = b[1] / a[1] * x[i] + (state[1] or 0)
    for k = 1, order do
      state[k] = (state[k + 1] or 0) + ((b[k + 1] or 0) * x[i] - (a[k + 1] or 0) * y[i]) / a[1]
    end
  end
  return smt.vector(y), state
end

local function biquads(count)
  local a = smt.matrix(count, 3, function(i, j) return ({ 2, -3.6 * math.cos(i / 3), 1.62 })[j] end)
  return smt.randn(count, 3), a
end

local function fading(n)
  return smt.randn(n):times((-smt.range(1, n) * (3 / n)):exp())
end

describe("filter with a state", function()
  local filters = { { { 1, 2 }, { 2, -1 } }, { { 3 }, { 1, -1, 0.5 } }, { { 1, 2, 3 }, { 1 } }, { { 2 }, { 4 } },
    { { 1, 0, 2, 1, -1, 3 }, { 2, 0.5, 0.2 } }, { { 1, z }, { z, 0.3, 0, 0, 0.2 * z } } }

  it("starts and ends as the transposed direct form does", function()
    for _, case in ipairs(filters) do
      local b, a = table.unpack(case)
      for _, n in ipairs { 1, 2, 40 } do
        local x, before = smt.randn(n), smt.randn(math.max(#b, #a) - 1)
        local y, after = smt.filter(b, a, x, before)
        local exact, state = by_definition(b, a, x, before:totable())
        expect.near(exact, y)
        expect.near(smt.vector(state), after)
      end
    end
  end)

  it("gives the same for any division into blocks, of several channels", function()
    local b8, a8 = biquads(7)
    for _, case in ipairs { { fading(300), { 1, -0.5 } }, { b8, a8 }, { smt.randn(2, 5), { { 1, 0.5 }, { 2, 0 } } } } do
      local x, state, first = smt.randn(700, 3), {}, 1
      local whole = smt.filter(case[1], case[2], x)
      for _, count in ipairs { 5, 1, 1, 400, 2, 291 } do
        local rows = smt.range(first, first + count - 1)
        local y, after = smt.filter(case[1], case[2], x(rows, ":"), state)
        expect.at_most(1e-13 * whole:norm(1), (y - whole(rows, ":")):norm(1))
        first, state = first + count, after
      end
    end
  end)

  it("returns one result without it, and passes its own on in silence", function()
    assert.equal(1, select("#", smt.filter({ 1, 1 }, 1, { 1, 2 })))
    expect.near({ 1, 4, 5 }, smt.filter({ 1, 1 }, 1, smt.filter({ 1, 1 }, 1, { 1, 2, 0 }, {})))
    local y, state = smt.filter({ 1, 1 }, 1, smt.ones(1, 3):single(), 5)
    assert.is_true(y:isa("single") and state:isa("double"))
    expect.near({ { 6, 2, 2 } }, y)
  end)

  it("refuses a state of the wrong length", function()
    expect.failure(function() smt.filter({ 1, 1 }, 1, smt.ones(4, 2), { 1, 2, 3 }) end, "state must be 1 x 2")
  end)
end)

describe("a cascade", function()
  it("is its sections in turn", function()
    for _, count in ipairs { 2, 4, 7 } do
      local b, a = biquads(count)
      a:set(2, ":", { { 3, 0, 0 } })
      for _, factor in ipairs { 1, z } do
        local x = smt.randn(60)
        local exact = x
        for s = 1, count do
          exact = by_definition(b[s] * factor, a[s], exact)
        end
        expect.near(exact, smt.filter(b * factor, a, x), 1e-13)
      end
    end
    expect.near({ 1, 3, 2 }, smt.filter({ { 1, 1 }, { 1, 2 } }, 1, { 1, 0, 0 }))
  end)

  it("names what is wrong with it", function()
    expect.failure(function() smt.filter(smt.ones(3, 3), smt.ones(2, 3), 1) end, "3 sections", "2 x 3")
    expect.failure(function() smt.stream(smt.ones(2, 2), { { 1, 0 }, { 0, 1 } }) end, "zero", "row 2")
  end)
end)

describe("a stream", function()
  local function in_blocks(f, x, block)
    local y, first = (0 * x):full(), 1
    while first <= #x do
      local count = math.min(#x - first + 1, math.random(2) == 1 and block or math.random(block))
      y:set(smt.range(first, first + count - 1), ":", f:process(x(smt.range(first, first + count - 1), ":")))
      first = first + count
    end
    return y
  end

  local comb = smt.zeros(301):set(1, 1):set(301, -0.7)
  for name, make in pairs {
    ["a gain"] = function() return 3, 2 end,
    ["a short response"] = function() return fading(192), 1 end,
    ["a response of one level"] = function() return fading(193), 1 end,
    ["a response of two levels"] = function() return fading(4500), { 2, -1 } end,
    ["a response of three levels"] = function() return fading(17000), 1 end,
    ["a complex response"] = function() return fading(4200) * z, { 1, 0.5 * z } end,
    ["a comb"] = function() return { 1, 1 }, comb end,
    ["a long denominator"] = function() return 1, smt.vcat(9, fading(40)) end,
    ["biquads"] = function() return biquads(6) end,
    ["a mixed cascade"] = function() return smt.randn(3, 3), { { 1, 0.5, 0 }, { 2, 0, 0 }, { 1, 0, 0.3 } } end,
  } do
    it("of " .. name .. " gives filter's result for any division into blocks", function()
      local b, a = make()
      for _, block in ipairs { 50, 64, 700 } do
        local f, x = smt.stream(b, a, { block = block, channels = 2 }), smt.randn(block * 40, 2)
        local exact = smt.filter(b, a, x)
        expect.at_most(1e-14, (in_blocks(f, x, block) - exact):norm("fro") / exact:norm("fro"))
        f:reset()
        x = (x * z):single()
        exact = smt.filter(b, a, x)
        expect.at_most(2e-7, (in_blocks(f, x, block) - exact):norm("fro") / exact:norm("fro"))
      end
    end)
  end

  it("works in place on interleaved channels, in either precision", function()
    local b = fading(500)
    for _, x in ipairs { smt.randn(3, 640), smt.randn(3, 640):single() } do
      local f, exact = smt.stream(b, 1, { channels = 3, interleaved = true }), smt.filter(b, 1, x:transpose())
      for first = 1, 640, 64 do
        local block = x(":", smt.range(first, first + 63))
        assert.is_true(rawequal(block, f:process(block, block)))
        x:set(":", smt.range(first, first + 63), block)
      end
      expect.near(exact:transpose(), x)
    end
  end)

  it("stays complex once it has had complex data", function()
    local f = smt.stream({ 1, 1 }, 1)
    expect.near({ 2 }, f:process(2))
    expect.near({ 2 + smt.i }, f:process(smt.i))
    expect.failure(function() f:process({ 1 }, smt.zeros(1)) end, "must be complex")
    expect.near({ 1 + smt.i }, f:process(1))
    f:reset()
    assert.is_true(f:process(1):isreal())
  end)

  it("is spoiled by NaN for just the length of a finite response", function()
    for _, taps in ipairs { 3, 100, 700, 4400 } do
      local b, x = fading(taps), smt.randn(6000):set(77, 0 / 0)
      local y = in_blocks(smt.stream(b, 1), x, 64)
      assert.is_true(y:isnan():find() == smt.vector(smt.range(77, 76 + taps)))
      expect.near(smt.filter(b, 1, x), y)
    end
  end)

  it("keeps its state through every error", function()
    local f = smt.stream({ 0, 1 }, 1, { block = 4, channels = 2 })
    f:process { { 1, 2 } }
    expect.failure(function() f:process(smt.ones(5, 2), smt.ones(5, 2)) end, "1 to 4 samples", "not 5")
    expect.failure(function() f:process(smt.ones(0, 2)) end, "not 0")
    expect.failure(function() f:process(smt.ones(4, 3)) end, "2 channels", "4 x 3")
    expect.failure(function() f:process(smt.ones(2, 2), smt.ones(3, 2)) end, "must be a 2 x 2 dense")
    expect.failure(function() f:process(smt.ones(2, 2), smt.eye(2)) end, "dense")
    expect.failure(function() f.process(smt.ones(2, 2)) end, "a stream")
    expect.near({ { 1, 2 } }, f:process { { 0, 0 } })
  end)

  it("refuses options that it cannot serve", function()
    expect.failure(function() smt.stream(1, 0) end, "start with zero")
    expect.failure(function() smt.stream(1, 1, { block = 0 }) end, "block", "1 or more")
    expect.failure(function() smt.stream(1, 1, { block = 1 << 62 }) end, "too long")
    collectgarbage()
    smt.config { max_memory = smt.memory() + 1e6 }
    expect.failure(function() smt.stream(smt.ones(5000), 1, { channels = 6400 }) end, "max_memory")
  end)
end)

describe("pairs", function()
  it("goes through a vector, a range and the rows of a matrix, as ipairs does", function()
    local found = {}
    local row = smt.matrix { { 1, 2 }, { 8, 9 } }[2]
    for _, each in ipairs { smt.vector { 5, 6 }, smt.range(7, 7), row, smt.zeros(0) } do
      for k, value in pairs(each) do
        found[#found + 1] = k .. "=" .. math.floor(value)
      end
    end
    assert.equal("1=5 2=6 1=7 1=8 2=9", table.concat(found, " "))
  end)
end)
