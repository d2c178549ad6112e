local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local range = smt.range

describe("indexing", function()
  it("makes vectors and rows behave as Lua lists", function()
    local v, T, seen = smt.vector { 5, 6, 7 }, smt.toeplitz({ 1, 2 }, { 1, 8, 9 }), {}
    for _, row in ipairs(T) do
      for _, entry in ipairs(row) do
        seen[#seen + 1] = entry
      end
    end
    assert.same({ 1, 8, 9, 2, 1, 8 }, seen)
    assert.same({ 3, 3, 2, 3, 6 }, { #v, #v:transpose(), #T, #T[1], v[4 / 2] })
    assert.same({}, { v[0], v[4], v[1.5], v[-1], T[3], T[1][4], T.nothing, T[true] })
    assert.same({ 2, 1, 8 }, T[2]:totable())
    assert.equal(26, (T[1] * { 1, 2, 1 })[1])
  end)

  it("counts negative indices from the end", function()
    local v = smt.vector(range(1, 5))
    assert.same({ { 2, 3, 4, 5 }, { 5, 3, 1 }, { 5, 1 } },
      { v(range(2, -1)):totable(), v(range(-1, 1, -2)):totable(), v { -1, -5 }:totable() })
    assert.same({ 1, 2 }, { v:transpose() { 1, 2 }:size() })
  end)

  it("says what is out of range", function()
    local T = smt.toeplitz({ 1, 2 }, { 1, 8, 9 })
    for _, f in ipairs { function() return T(3, 1) end, function() return T(1, 0) end, function() return T(-7) end,
      function() return T(range(1, 3), 1) end, function() return T(1, { 1, 4 }) end,
      function() return T(range(2, 0, -1), 1) end, function() return T(math.mininteger, 1) end } do
      expect.failure(f, "out of range", "2 x 3")
    end
    expect.failure(function() return T(1.5, 1) end, "integer")
    expect.failure(function() return T("all", 1) end, '":"')
    expect.failure(function() return range(1, 2, 0) end, "smt.range", "step")
  end)

  it("assigns to dense matrices", function()
    local M, v = smt.zeros(3, 3), smt.zeros(3)
    M[1][2], v[3] = 5, 7
    M:set(range(2, 3), { 1, 3 }, { { 1, 2 }, { 3, 4 } }):set(":", 2, M(":", 2) + 1):set(1, { 1, 3 }, 9)
    assert.same({ { 9, 6, 9 }, { 1, 1, 2 }, { 3, 1, 4 } }, M:totable())
    M:set(range(3, 1, -1), ":", M)
    assert.same({ 3, 1, 4 }, M[1]:totable())
    v[1] = smt.i
    expect.near({ smt.i, 0, 7 }, v, 0)
  end)

  it("loses nothing to a failed assignment", function()
    local M, v = smt.ones(2, 2), smt.ones(2)
    expect.failure(function() M:set(":", 1, { smt.i, 2, 3 }) end, "3 x 1", "2 x 1")
    expect.failure(function() M:set({ 1, 3 }, 1, 0) end, "out of range")
    expect.failure(function() M[1] = 0 end, "M[i][j]")
    expect.failure(function() M[1][3] = 0 end, "out of range")
    expect.failure(function() v[3] = 0 end, "out of range")
    expect.failure(function() v[1] = "0" end, "the string")
    assert.is_true(M:isreal() and M == smt.ones(2, 2) and v == smt.ones(2))
  end)

  it("keeps structured matrices immutable, and constructors' inputs apart", function()
    local c = smt.vector { 1, 2 }
    local C, copy = smt.circulant(c), c:copy()
    for _, f in ipairs { function() C[1][1] = 0 end, function() C[1] = 0 end, function() C:set(1, 1, 0) end,
      function() C.c = c end } do
      expect.failure(f, "immutable")
    end
    c[1], C.c[2] = 9, 9
    assert.is_true(C == smt.circulant { 1, 2 } and copy[1] == 1)
  end)
end)

describe("bad input", function()
  it("gets an error with the function, the cause and the sizes", function()
    local T = smt.gallery("tkms", 3)
    for _, case in ipairs {
      { function() return T * smt.ones(4) end, "operator *", "3 x 3", "4 x 1" },
      { function() return T + smt.eye(2) end, "operator +", "3 x 3", "2 x 2" },
      { function() return smt.ones(3) / T end, "T:solve(b)", "3 x 1" },
      { function() return T ^ T end, "operator ^", "scalar" },
      { function() return T + "1" end, "operator +", "string" },
      { function() return T:solve { 1, 2 } end, "solve", "3 x 3", "2 x 1" },
      { function() return T:solve({ 1, 2, 3 }, { metod = "svd" }) end, "metod", '"method"' },
      { function() return T.solve { 1, 2, 3 } end, "right-hand side", "nothing" },
      { function() return smt.ones(2, 3):det() end, "det", "square", "2 x 3" },
      { function() return T:norm(3) end, "norm", '"fro"' },
      { function() return T:reshape(2, 4) end, "reshape", "3 x 3", "2 x 4" },
      { function() return smt.circulant(smt.ones(2, 2)) end, "smt.circulant", "vector", "2 x 2" },
      { function() return smt.vector { 1, "2" } end, "smt.vector", "entry 2" },
      { function() return smt.vector { 1, nil, 3 } end, "holes" },
      { function() return smt.vector { [0] = 1, 2 } end, "key 0" },
      { function() return smt.matrix { { 1, 2 }, { 3 } } end, "row 2", "1 entries" },
      { function() return smt.vector(2, function() end) end, "result", "nil" },
      { function() return smt.zeros(-1) end, "smt.zeros", "negative" },
      { function() return smt.zeros(2.5) end, "integer", "2.5" },
      { function() return smt.zeros(math.maxinteger, 2) end, "too large" },
      { function() return smt.zeros(2 ^ 40, 2 ^ 40) end, "not enough memory" },
      { function() return smt.frombytes("abc", 1, 1) end, "smt.frombytes", "8 bytes" },
    } do
      expect.failure(table.unpack(case))
    end
    expect.failure(function() return smt.eye("3") + 1 end, "interface_spec.lua:")
  end)

  it("gets a warning where a rule decides", function()
    assert.equal(1, smt.toeplitz({ 1, 2 }, { 5, 3 })(1, 1))
    expect.warning("smt.toeplitz: the column and the row disagree")
    assert.equal(2, smt.hankel({ 1, 2 }, { 5, 3 })(2, 1))
    expect.warning("column wins")
    smt.toeplitz { smt.i, 2 }
    expect.warning("not Hermitian")
  end)
end)

describe("memory", function()
  it("past max_memory is refused with the size it would take", function()
    local T = smt.gallery("ttridiag", 10 ^ 6)
    for _, name in ipairs { "full", "totable", "tobytes", "chol" } do
      expect.failure(function() T[name](T) end, name, "8 TB", "max_memory")
    end
    expect.failure(function() smt.zeros(2 ^ 50, 0):totable() end, "not enough memory")
    assert.is_true(#tostring(smt.gallery("ttridiag", 10 ^ 15)) < 2000)
  end)

  it("is collected and tried again before it runs out", function()
    collectgarbage()
    collectgarbage("stop")
    finally(function() collectgarbage("restart") end)
    smt.config { max_memory = smt.memory() + 3e6 }
    for _ = 1, 20 do
      assert.equal(10 ^ 5, #smt.ones(10 ^ 5))
    end
  end)

  for _, mode in ipairs { "incremental", "generational" } do
    it("does not pile up under the " .. mode .. " collector", function()
      local previous = collectgarbage(mode)
      finally(function() collectgarbage(previous) end)
      collectgarbage()
      local x, base, peak = smt.ones(2 ^ 20), smt.memory(), 0
      for _ = 1, 100 do
        x = x + 1
        peak = math.max(peak, smt.memory() - base)
      end
      expect.at_most(base + 8 * 2 ^ 23, peak)
    end)
  end

  it("is halved in single precision, and freed by closing", function()
    collectgarbage()
    local x, before = smt.ones(2 ^ 16), smt.memory()
    local kept
    do
      local y <close> = x:single()
      expect.near(4 * 2 ^ 16, smt.memory() - before, 0.01)
      kept = y
    end
    assert.equal(before, smt.memory())
    expect.failure(function() return kept + 1 end, "closed")
    expect.failure(function() return kept[1] end, "closed")
    assert.equal("closed matrix", tostring(kept))
  end)
end)

describe("a callback", function()
  local function close(A)
    local _ <close> = A
  end

  it("may raise any value, which comes through unchanged", function()
    local token = {}
    local function raise() error(token) end
    local T, b = smt.gallery("tkms", 3000), smt.ones(3000)
    assert.equal(token, select(2, pcall(smt.pcg, T, b, { monitor = raise })))
    assert.equal(token, select(2, pcall(smt.pcg, T, b, { precond = raise })))
    smt.config { progress = raise }
    assert.equal(token, select(2, pcall(T.solve, T, b, { method = "levinson" })))
  end)

  it("may close the operands, and use smt again", function()
    local T, b = smt.gallery("tkms", 50), smt.ones(50)
    local x = smt.pcg(T, b, { tol = 1e-12, monitor = function()
      close(T)
      close(b)
      collectgarbage()
      smt.gallery("tprandn", 40):solve(smt.ones(40))
    end })
    expect.near(1 / 3, x[9], 1e-10)
  end)

  it("may neither yield nor change an operand", function()
    local T, b = smt.gallery("tkms", 50), smt.ones(50)
    expect.failure(coroutine.wrap(function() smt.pcg(T, b, { monitor = coroutine.yield }) end), "yield")
    expect.failure(function() smt.pcg(T, b, { monitor = function() b[1] = 0 end }) end, "cannot change")
  end)

  it("can cancel a long convolution, and the writing out of a Kronecker product", function()
    local x, K = smt.randn(10 ^ 6), smt.kron(smt.gallery("tkms", 40), smt.gallery("tkms", 40))
    smt.config { progress = function(_, fraction) return fraction == 0 end }
    expect.failure(function() smt.conv(x, x) end, "cancelled")
    expect.failure(function() smt.conv(x, x, "full", { method = "direct" }) end, "cancelled")
    expect.failure(function() K:full() end, "cancelled")
  end)
end)

describe("the configuration", function()
  it("returns the previous settings, and prints them", function()
    local previous = smt.config { threads = 1, toeprem = "off", display = "compact" }
    assert.same({ 0, true, 1, false }, { previous.threads, previous.toeprem, smt.config().threads,
      smt.config().toeprem })
    assert.truthy(tostring(smt.config()):find('display    = "compact"', 1, true))
    assert.truthy(select(2, smt.check()):find("threads: 1"))
  end)

  it("changes nothing when any part is bad", function()
    local before = tostring(smt.config())
    for key, value in pairs { colour = 1, display = "wide", threads = -1, max_memory = 0.5, tsolve = true,
      wisdom = 3 } do
      expect.failure(function() smt.config { embedding = "tight", [key] = value } end, "smt.config", key)
    end
    assert.equal(before, tostring(smt.config()))
  end)

  it("runs a file as text in an empty environment", function()
    local path = os.tmpname()
    finally(function() os.remove(path) end)
    local function apply(text)
      local file = assert(io.open(path, "wb"))
      file:write(text):close()
      smt.config(path)
    end
    apply("local n = 1\nthreads = n * 2 embedding = 'pow2'")
    assert.same({ 2, "pow2" }, { smt.config().threads, smt.config().embedding })
    expect.failure(function() apply("threads = 1 os.exit()") end, "smt.config", "os")
    expect.failure(function() apply("threads = 1 display = compact") end, "display is set to nil")
    expect.failure(function() apply(string.dump(load("threads = 1"))) end, "binary")
    expect.failure(function() smt.config(path .. ".absent") end, "cannot read")
    assert.equal(2, smt.config().threads)
  end)

  it("saves measured plans as wisdom, and refuses a file that is none", function()
    local path = os.tmpname()
    finally(function() os.remove(path) end)
    smt.config { wisdom = path, planner = "measure" }
    assert.equal(777, #(smt.gallery("tprandn", 777) * smt.ones(777)))
    assert.truthy(io.lines(path)():find("fftw_wisdom"))
    smt.config { wisdom = path }
    expect.failure(function() smt.config { wisdom = "LICENSE" } end, "not wisdom")
  end)
end)

describe("the module", function()
  it("lets users add and replace methods, type by type", function()
    local methods = smt.methods("toeplitz")
    local det = methods.det
    finally(function() methods.det, methods.corner = det, nil end)
    methods.det = function() return "mine" end
    methods.corner = function(T) return T(-1, 1) end
    assert.same({ "mine", 2, -3 }, { smt.toeplitz { 1, 2 }:det(), smt.toeplitz { 1, 2 }:corner(),
      smt.circulant { 1, 2 }:det() })
    expect.failure(function() smt.methods("round") end, "round")
  end)

  it("has help for everything public", function()
    for _, names in ipairs { smt, smt.methods("dense"), smt.config(), smt.preconditioners,
      { dense = 1, toeplitz_inverse = 1, compat = 1 } } do
      for name in pairs(names) do
        assert.truthy(expect.output(function() smt.help(name) end):find("\n  %S"), name)
      end
    end
    assert.equal(expect.output(function() smt.help("smt.pcg") end), expect.output(function() smt.help(smt.pcg) end))
    assert.truthy(expect.output(smt.help):find("logdet"))
    expect.failure(function() smt.help("nothing") end, "no entry")
    expect.failure(function() smt.help("toep") end, "try toeplitz, ", "sparse_toeplitz")
    expect.failure(function() smt.help("Lgodet") end, "try logdet")
  end)

  it("prints a solver's info, and lets it tag along in a nested call", function()
    local C = smt.circulant { 2, 0 }
    assert.equal("{ backward_error = 0, method = spectrum, rcond = 1, refinements = 0 }",
      tostring(select(2, C:solve { 1, 1 })))
    expect.near({ 1, 2 }, C:solve(C:solve { 4, 8 }))
  end)

  it("checks itself", function()
    local passed, report = smt.check()
    assert.is_true(passed and report:find("SIMD level: %S") ~= nil and report:find(smt._VERSION, 1, true) ~= nil)
  end)

  it("prints as many digits as it is set to", function()
    smt.config { digits = 12 }
    assert.equal("1 x 2 dense\n  0.333333333333             100", tostring(smt.matrix { { 1 / 3, 100 } }))
    expect.failure(function() smt.config { digits = 18 } end, "from 1 to 17")
  end)

  it("prints matrices, with gaps when they are large", function()
    assert.equal("1 x 2 complex single dense\n     1+0i  -0.5-2i",
      expect.output(function() smt.matrix { { 1, smt.complex(-0.5, -2) } }:single():display() end))
    assert.equal("0 x 3 dense", tostring(smt.zeros(0, 3)))
    local text = tostring(smt.gallery("ttridiag", 1000))
    assert.same({ 17, 17 }, { select(2, text:gsub("\n", "")), select(2, text:gsub("%.%.%.", "")) })
  end)
end)
