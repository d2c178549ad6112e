-- Redraws docs/performance.svg: time against order, at sizes that are mostly not round.
local peers = require "peers"
local smt = require "smt"
local timing = require "tests.bench.timing"

timing.budget = 0.1
smt.config { threads = 1 }

local function product(build)
  return function(n) return timing.product(build(n), smt.randn(n)) end
end

local function solve(build)
  return function(n) return timing.solve(build(n), smt.randn(n)) end
end

local function random(flag)
  return function(n) return smt.gallery("tprandn", n, flag) end
end

-- A curve is a title, its largest order as a power of two, its points per doubling, and the timer.
local panels = {
  { title = "product",
    { "smt", 22, 3, product(random()) },
    { "smt, complex", 22, 3, product(random("c")) },
    { "smt, decaying to subnormal", 22, 3, product(function(n) return smt.gallery("tkms", n, 0.9) end) },
    { "plain FFTW, powers of two", 22, 1, timing.plain },
    { "SciPy matmul_toeplitz", 22, 0.5, function(n) return timing.scipy("product", n) end } },
  { title = "first solve",
    { "smt, random", 15, 3, solve(random()) },
    { "smt, random complex", 15, 3, solve(random("c")) },
    { "smt, positive definite", 22, 3, solve(timing.long_memory) },
    { "LAPACK dgesv", 12, 1, function(n) return timing.best(peers.lapack(n, n, 1)) end },
    { "SciPy solve_toeplitz", 15, 1, function(n) return timing.scipy("solve", n) end } },
}

local script = { [[
set terminal svg size 1000,440 font "sans,12" background "white"
set output "docs/performance.svg"
set multiplot layout 1,2
set logscale xy
set format xy "10^{%T}"
set xlabel "order n"
set ylabel "seconds"
set key top left Left reverse noenhanced
set linetype 5 linecolor "red"
set grid]] }
for _, panel in ipairs(panels) do
  local plots, data = {}, {}
  for index, curve in ipairs(panel) do
    local title, last, density, time = table.unpack(curve)
    plots[index] = ('"-" with lines linewidth 2 dashtype %d title "%s"'):format(title:find("^smt") and 1 or 2, title)
    for step = math.ceil(density), last * density do
      local n = math.floor(2 ^ (step / density))
      data[#data + 1] = ("%d %g"):format(n, time(n))
    end
    data[#data + 1] = "e"
  end
  script[#script + 1] = ('set title "%s"\nplot %s\n%s'):format(panel.title, table.concat(plots, ", "),
    table.concat(data, "\n"))
end
assert(assert(io.popen("gnuplot", "w")):write(table.concat(script, "\n"), "\nunset multiplot\n"):close())
