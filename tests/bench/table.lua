-- Runs the rows, each side on one thread unless the row says otherwise. An argument selects those
-- whose names hold it.
local peers = require "peers"
local rows = require "tests.bench.rows"
local smt = require "smt"
local timing = require "tests.bench.timing"

smt.config { warnings = false, threads = 1 }

for _, subject in ipairs { "products", "solves", "spectra", "structures", "likelihoods", "series", "streams",
  "arrays" } do
  require("tests.bench.rows." .. subject)
end

local MEMORY_ROWS = {
  { "memory: the Wiener filter", 1000, "require('tests.bench.timing').wiener():solve(smt.randn(1000000))" },
  { "memory: files, the CSV, of 240 MB as a matrix", 480, "smt.read('$FILE')", timing.long_table },
  { "memory: files, 240 MB of .npy", 300, "smt.read('$FILE')", function() return timing.long_array("rows") end },
  { "memory: gaps, fractional noise, n = 10^6", 2000, "timing = require('tests.bench.timing') "
    .. "smt.toeplitz(timing.fractional(1000000)):loglik(timing.with_gaps(1000000, 0.3))" },
  { "memory: field that does not separate", 500,
    "K = require('tests.bench.timing').field(1) K:solve(smt.randn(#K)) K:logdet()" },
  { "memory: field as a Kronecker product", 200,
    "K = require('tests.bench.timing').cube() K:solve(smt.randn(#K)) K:logdet()" },
  { "memory: svds, 20 triplets of 10^6 points", 1000,
    "require('tests.bench.timing').trajectory(10 ^ 6):svds(20, { vectors = true })" },
  { "memory: Gram product, 50 x 4000000", 400,
    "H = smt.hankel(smt.zeros(50), smt.randn(4000000):set(1, 0)) G = H * H:transpose()" },
  { "memory: 200 times y = T * x + x, n = 2^20", 300, "T, x = smt.gallery('tprandn', 1 << 20), smt.randn(1 << 20) "
    .. "for _ = 1, 200 do y = T * x + x end" },
  { "memory: pivoted solve, n = 32768", 100,
    "smt.gallery('tprandn', 32768):solve(smt.randn(32768), { method = 'pivoted' })" },
  { "memory: general solve, n = 2^20", 3000, "smt.gallery('tprandn', 1 << 20):solve(smt.randn(1 << 20))" },
  { "memory: superfast solve, n = 2^20", 600,
    "smt.toeplitz(smt.vector(smt.range(1, 1 << 20)):power(-0.2)):solve(smt.randn(1 << 20), { method = 'superfast' })" },
}

local function duration(seconds)
  return seconds < 1e-3 and ("%.3g us"):format(seconds * 1e6) or seconds < 1 and ("%.3g ms"):format(seconds * 1e3)
    or ("%.3g s"):format(seconds)
end

local LONG_ROUND = 1 -- seconds; such a round averages out a slow spell by itself

--- The two sides take turns, so that a slow spell of the machine does not fall on one alone.
local function best_of_rounds(measure)
  local ours, theirs = math.huge, math.huge
  for _ = 1, tonumber(os.getenv("SMT_BENCH_ROUNDS")) or 3 do
    smt.seed(1)
    smt.config { threads = 1 }
    local first, second = measure()
    ours, theirs = math.min(ours, first), math.min(theirs, second)
    if first + second > LONG_ROUND then break end
  end
  return ours, theirs
end

local function is_selected(name)
  return name:find(arg[1] or "", 1, true)
end

print(("%s\nprocessor: %s\npeers: %s; %s\n"):format(select(2, smt.check()):match("^(.*)\n"),
  timing.shell("sed -n 's/^model name.*: //p' /proc/cpuinfo") or "unknown", timing.python("version") or "absent",
    peers.blas))
print("| work | smt | peer | its time | result | target |\n|---|---|---|---|---|---|")
for _, each in ipairs(rows) do
  if is_selected(each.name) then
    local ran, ours, theirs = pcall(best_of_rounds, each.measure)
    if ran then
      local ratio = each.at_most and ours / theirs or theirs / ours
      local missed = each.at_most and ratio > each.target or not each.at_most and ratio < each.target
      print(("| %s | %s | %s | %s | %.3gx %s | %s%gx%s |"):format(each.name, duration(ours), each.peer,
        duration(theirs),
        ratio, each.at_most and "its time" or "faster", each.at_most and "at most " or "", each.target,
        missed and ", missed" or ""))
    else
      print(("| %s | | %s | %s | | |"):format(each.name, each.peer, ours))
    end
    io.flush()
  end
end
for _, each in ipairs(MEMORY_ROWS) do
  local name, limit, code, file = table.unpack(each)
  if is_selected(name) then
    local report = "print(io.open('/proc/self/status'):read('a'):match('VmHWM:%s*(%d+)'))"
    local peak = timing.shell(('$SMT_LUA -l smt -e "%s %s"'):format(code:gsub("%$FILE", file or ""), report))
    local megabytes = tonumber(peak) * 1024 / 1e6
    print(("| %s | | | | %.0f MB peak | under %d MB%s |"):format(name, megabytes, limit, megabytes > limit
      and ", missed" or ""))
  end
end
timing.remove_files()
