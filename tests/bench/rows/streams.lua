-- Filters in real time.
local peers = require "peers"
local row = require "tests.bench.rows"
local smt = require "smt"
local timing = require "tests.bench.timing"

local TAPS, CALLS, PERIOD = 96000, 32768, 1024

--- The mean, the median and the 99.9th percentile of the calls' times.
local function reverb(block)
  local f, x, y = smt.stream(smt.randn(TAPS), 1, { block = block }), smt.randn(block), smt.zeros(block)
  local times, clock = smt.zeros(CALLS), smt.clock
  for k = 1, CALLS do
    local start = clock()
    f:process(x, y)
    times[k] = clock() - start
  end
  times = times:sort()
  return times:mean(), times[CALLS // 2], times[CALLS - CALLS // 1000]
end

for _, case in ipairs { { 64, 2 }, { 512, 1 } } do
  local block = case[1]
  row("stream: 96000 taps, blocks of " .. block, "a uniform partition in C on tuned FFTW", case[2], function()
    return reverb(block), timing.best(peers.partition(TAPS, block))
  end)
  row("stream: its 99.9th percentile, blocks of " .. block, "its median", 2, function()
    local _, median, slow = reverb(block)
    return slow, median
  end, true)
end
-- The work repeats with a period, so the least time at each place in it is free of the machine's interrupts.
row("stream: its slowest call without interrupts, blocks of 64", "its median", 2, function()
  local f, x, y, least = smt.stream(smt.randn(TAPS), 1), smt.randn(64), smt.zeros(64), {}
  for k = 0, CALLS - 1 do
    local start = smt.clock()
    f:process(x, y)
    least[k % PERIOD + 1] = math.min(smt.clock() - start, least[k % PERIOD + 1] or math.huge)
  end
  table.sort(least)
  return least[PERIOD], least[PERIOD // 2]
end, true)
row("stream: that percentile for 64, with 300000 tables on the heap", "smt, with none", 1.1, function()
  local empty, heap = select(3, reverb(64)), {}
  for k = 1, 300000 do
    heap[k] = {}
  end
  return select(3, reverb(64)) + 0 * #heap, empty
end, true)
row("stream: 8 biquads, 2 channels, blocks of 64", "a plain C loop", 1.5, function()
  local f = smt.stream(smt.randn(8, 3), { { 1, -1, 0.5 } }, { channels = 2, interleaved = true })
  local x, y = smt.randn(2, 64), smt.zeros(2, 64)
  return timing.smt(function()
    for _ = 1, 64 do
      f:process(x, y)
    end
  end) / 64, timing.best(peers.biquads())
end, true)
