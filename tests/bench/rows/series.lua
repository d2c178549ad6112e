-- Signals, autoregressions and files.
local peers = require "peers"
local row = require "tests.bench.rows"
local smt = require "smt"
local timing = require "tests.bench.timing"

local MILLION = 1000000

for _, n in ipairs { 16, 1000, MILLION } do
  row("series: conv of 10^6 points with " .. n, "SciPy convolve or oaconvolve", 3, function()
    local x, kernel = smt.randn(MILLION), smt.randn(n)
    return timing.smt(function() smt.conv(x, kernel) end), timing.scipy("conv", n)
  end)
end
row("series: filter of order 8, 10^6 points", "SciPy lfilter", 1, function()
  local x, b, a = smt.randn(MILLION), smt.randn(9), smt.ones(9):times(0.5):power(smt.range(0, 8))
  return timing.smt(function() smt.filter(b, a, x) end), timing.scipy("lfilter", MILLION)
end)
for _, case in ipairs { { 16, 2.5 }, { 64, 2 }, { 512, 1 }, { 4096, 1 } } do
  local order = case[1]
  row("series: durbin, order " .. order, "a plain C loop", case[2], function()
    local lags, run = smt.vector(smt.range(1, order + 1)):power(-0.2), math.max(1, 1024 // order)
    return timing.smt(function()
      for _ = 1, run do
        smt.durbin(lags)
      end
    end) / run, timing.best(peers.durbin(order))
  end, true)
end
row("series: autocovariance and durbin, 10^5 frames of 160, order 16", "plain C loops", 2, function()
  local frames = smt.randn(160, 100000)
  return timing.smt(function() smt.durbin(smt.autocovariance(frames, 16)) end),
    timing.best(peers.frames(160, 100000, 16))
end)

local function reading(name, peer, target, work, path)
  row(name, peer, target, function()
    return timing.smt(function() local _ <close> = smt.read(path()) end), timing.scipy(work, path())
  end, true)
end
reading("files: a CSV of 10^7 rows of three", "pandas read_csv", 1.5, "csv", timing.long_table)
for _, order in ipairs { "columns", "rows" } do
  reading("files: 240 MB of .npy, by " .. order, "numpy.load", 2, "load",
    function() return timing.long_array(order) end)
end
