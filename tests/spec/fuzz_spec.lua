-- A seeded random caller of the whole interface. Whatever it passes, a call returns or raises an
-- error of smt's own wording, and afterwards all memory comes back.
local compat = require "smt.compat"
local expect = require "tests.support.expect"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local CALLS = tonumber(os.getenv("SMT_FUZZ_CALLS")) or 30000
local SKIPPED = { tutorial = true, config = true, write = true, save = true, smtconfig = true, smtconst = true,
  methods = true }

local function pick(list)
  return list[math.random(#list)]
end

local function sorted_functions(source, into)
  local names = {}
  for name, value in pairs(source) do
    names[#names + 1] = type(value) == "function" and not SKIPPED[name] and name or nil
  end
  table.sort(names)
  for _, name in ipairs(names) do
    into[#into + 1] = { name, source[name] }
  end
  return into
end

local functions = sorted_functions(smt, sorted_functions(compat, sorted_functions(smt.methods("dense"), {})))
for _, code in ipairs { "return a + b", "return a - b", "return a * b", "return a / b", "return a ^ b", "return -a",
  "return a == b", "return #a", "return tostring(a)", "return a(b)", "return a(b, c)", "return a[b]", "return a[b][c]",
  "a[b] = c", "a[1][b] = c", "return a.ev, a.cev, a.t, a.kernel", "local _ <close> = a",
  "for _ in pairs(a) do break end" } do
  local run = load("local a, b, c = ... " .. code, "=operation")
  functions[#functions + 1] = { code, function(a, ...) return type(a) == "userdata" and run(a, ...) end }
end

functions[#functions + 1] = { "process", function(a, b, c, d)
  local f = smt.stream(smt.ones(pick { 1, 300 }), pick { 1, { 2, 1 } }, { channels = pick { 1, 4 } })
  return f.process(pick { f, f, a }, b, pick { b, c, d })
end }
functions[#functions + 1] = { "plot.image", function(a) return smt.plot.image(a) end }
functions[#functions + 1] = { "plot.lines", function(a, b, c) return smt.plot.lines { { a, b }, logy = c } end }

local NUMBERS = { 0, 1, 2, 3, 4, 6, 30, -1, -2, 0.5, 1e-300, 1e300, 1 << 31, 1 << 40, 1 << 53, math.maxinteger,
  math.mininteger, math.huge, -math.huge, 0 / 0 }
local STRINGS = { "", ":", "c", "inf", "fro", "strang", "optimal", "superopt", "single", "t", "a\0b", "12345678",
  "ttridiag", "tkms", "crrand", "tprandn", "tphans", "gaussian", "upper", "significant", "opt",
  "tau", "exp", "sqrt", "log", "smallest",
  "descend", "same", "valid", "int16", "tests/samples/grey.png", "tests/samples/octave.txt", "docs/examples/co2.csv",
  "tests/samples/octave7.mat", "tests/samples/numpy.npz" }
local METHODS = { "auto", "levinson", "pivoted", "superfast", "banded", "triangular", "seminormal", "iterative",
  "dense", "svd", "doubling", "hierarchical", "kronecker", "diagonal", "factors", "update", "submatrix",
  "autoregression", "kalman", "skeleton" }

local function exercise(seed)
  math.randomseed(seed)
  local pool, depth, any, call = {}, 0, nil, nil

  local function matrix()
    if #pool > 0 and math.random(3) > 1 then
      return pick(pool)
    end
    local n = pick { 0, 1, 2, 4, 4, 4, 30, 30 }
    local kind, rows, cols = pick(samples.kinds), pick { n, n, 4, 30 }, pick { n, n, 1 }
    local A = samples.new(rows * cols == 0 and "toeplitz" or kind, rows, cols, pick(samples.elements))
    A = rows * cols == 0 and pick { A, A:full(), A:lazy(), smt.kron(A, smt.ones(2)), smt.circulant {}, smt.hankel {},
      smt.diagonal {}, smt.toeplitz2(1, 0, 3), smt.circulant2(1, 3, 0) } or A
    if rows * cols > 0 and math.random(5) == 1 then
      local K, sizes = pick { smt.ones(3, 9), smt.randn(3, 9) }, pick { { 2, 1, 2 }, { 5, 3, 2 }, { 2, 0, 2 } }
      A = pick { smt.toeplitzn(K, sizes, { shape = { 3, 3, 3 }, boundary = pick { "zero", "reflect" } }),
        smt.circulantn(K, sizes, { shape = { 3, 3, 3 } }), smt.precond("tau", smt.gallery("tkms", 30)),
        smt.block_hankel(smt.ones(4, 2), smt.ones(2, 4)), smt.blocks { { A, 0 }, { A, A } } }
    end
    return math.random(6) == 1 and A * pick(NUMBERS) or A
  end

  local callbacks = {
    function(x) return x end, function() error("planned") end, function() error {} end, coroutine.yield,
    function() return any() end, function() return call() end, function() return false end,
    function(x) local _ <close> = pick(pool) return x end, function(x) collectgarbage("step") return x end,
  }

  local makers = {
    matrix, matrix, matrix, matrix, matrix, matrix,
    function() return pick(NUMBERS) end, function() return pick(NUMBERS) end, function() return pick(NUMBERS) end,
    function() return pick(STRINGS) end, function() return pick(callbacks) end,
    function() return smt.randn(pick { 4, 30 }) end,
    function() return smt.complex(pick(NUMBERS), pick(NUMBERS)) end,
    function() return pick { true, io.stdout, {}, { {} } } end,
    function() return { pick(NUMBERS), 2, 1, pick(NUMBERS) } end,
    function() return { [pick { 0, -1, 1 << 40 }] = any() } end,
    function() return select(2, pcall(smt.range, pick(NUMBERS), pick(NUMBERS), pick { 1, -1, 2, 1 << 40 })) end,
    function() return smt.gallery("ttridiag", pick { 10 ^ 9, 2 ^ 53, 300 }) end,
    function() return smt.zeros(pick { 0, 2 ^ 53 }, 0):reshape(0, pick { 0, 2 ^ 50 }) end,
    function() return smt.operator { rows = pick { 0, 4, 30 }, mul = pick(callbacks),
      adjoint_mul = pick(callbacks) } end,
    function() return { method = pick(METHODS), damp = pick { pick(NUMBERS), "gcv", nil, 0 } } end,
    function() return { matrix(), matrix() } end,
    function() return { { matrix(), pick { 0, matrix() } }, { matrix(), matrix() } } end,
    function() return { [pick { "shape", "boundary", "levels", "cross", "demean", "block", "channels" }] =
      pick { any(), true, "reflect" } } end,
    function() return { [pick { "column", "columns", "skip", "header", "missing", "variable" }] = any() } end,
    function() return { [pick { "precond", "monitor", "x0", "tol", "restart", "vectors", "damp", "which" }] = any(),
      maxit = 9 } end,
    function() return { [pick { "vectors", "gradient" }] = true } end,
    function() return { [pick { "noise", "design", "given" }] = any() } end,
    function() return pick { { probes = pick { 2, 3, 0, -1, 0.5 } }, { which = "smallest" },
      { method = "direct" } } end,
    function() end, function() return select(2, pcall(function() return any()[1] end)) end,
  }

  function any()
    return (pick(makers)())
  end

  function call()
    local name, f = table.unpack(pick(functions))
    local made, a, b, c, d = pcall(function() return math.random(3) == 1 and any() or matrix(), any(), any(), any() end)
    if not made or depth > 3 then
      return
    end
    local count = math.random(4)
    depth = depth + 1
    local returned, result = coroutine.resume(coroutine.create(f), table.unpack({ a, b, c, d }, 1, count))
    depth = depth - 1
    if returned and type(result) == "userdata" then
      pool[math.min(#pool + 1, math.random(12))] = result
    elseif not returned and type(result) == "string" and result:find("^smt%.[%w_.]+:%d+:") then
      error(("%s let an internal error out: %s"):format(name, result), 0)
    end
  end

  for _ = 1, CALLS // 3 do
    if math.random(300) == 1 then
      smt.config { progress = math.random(2) == 1 and pick(callbacks), warnings = math.random(4) == 1
        and pick(callbacks),
        intsolve = math.random(4) > 1, tsolve = pick(callbacks), toeprem = math.random(2) == 1,
        embedding = pick { "auto", "tight", "pow2" } }
    end
    call()
  end
end

describe("a random caller", function()
  for seed = 1, 3 do
    it("finds no crash, hang or leak from seed " .. seed, function()
      local function settled_memory()
        local previous = smt.config { max_memory = 1 } -- failing to allocate drops the cached plans
        pcall(smt.zeros, 1000)
        smt.config(previous)
        collectgarbage()
        return smt.memory()
      end
      local before = settled_memory()
      smt.config { max_memory = before + 20e6, warnings = false }
      expect.output(function() exercise(seed + (tonumber(os.getenv("SMT_FUZZ_SEED")) or 0)) end)
      smt.config { progress = false, warnings = false, tsolve = false }
      expect.at_most(before, settled_memory())
    end)
  end
end)
