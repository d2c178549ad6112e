-- A reverb and an equalizer on a host's audio. realtime.c passes smt, its interleaved buffer and the
-- sampling rate, and calls the function that comes back once for each block.
local smt, buffer, rate = ...
local options = { channels = buffer:size(1), block = buffer:size(2), interleaved = true }

-- A room: the direct sound, then two seconds of noise that fades by 60 dB.
local length = 2 * rate
local tail = smt.randn(length):times(smt.linspace(0, -6.9, length):exp())
local reverb = smt.stream((0.3 / tail:norm() * tail):set(1, 1), 1, options)

--- A peak of so many decibels, as the rows b and a of one section.
---@param hertz number
---@param decibels number
---@return number[], number[]
local function peak(hertz, decibels)
  local angle, gain = 2 * math.pi * hertz / rate, 10 ^ (decibels / 40)
  local width, middle = math.sin(angle) / 2, -2 * math.cos(angle)
  return { 1 + width * gain, middle, 1 - width * gain }, { 1 + width / gain, middle, 1 - width / gain }
end
local b, a = {}, {}
b[1], a[1] = peak(120, 4)
b[2], a[2] = peak(3000, -12)
local equalizer = smt.stream(b, a, options)

return function()
  equalizer:process(reverb:process(buffer, buffer), buffer)
end
