-- smt.check: a small problem with a known answer for each library that smt stands on.
local core = require "smt.core"
local smt = require "smt"

local ORDER = 600 -- large enough for products to go through FFTW

-- The Kac-Murdock-Szego matrix has a tridiagonal inverse, so these errors have closed forms.
local trials = {
  { "product", 1e-13, function(T) return (T * smt.ones(ORDER))[ORDER // 2] - 3 end },
  { "single product", 1e-4, function(T) return (T:single() * smt.ones(ORDER))[ORDER // 2] - 3 end },
  { "solve", 1e-13, function(T) return T:solve(smt.ones(ORDER))[2] - 1 / 3 end },
  { "logdet", 1e-10, function(T) return T:logdet() - (ORDER - 1) * math.log(0.75) end },
  { "LAPACK", 1e-13, function(T) return T({ 1, 2 }, { 1, 2 }):eig()[2] - 1.5 end },
}

local REPORT = [[
smt $version with $lua, $fftw and LAPACK $lapack
SIMD level: $simd
threads: $threads
formats: $formats
]]

---@return boolean passed, string report
local function run()
  local facts = core.facts()
  facts.formats = "text, npy, pgm, mtx, octave" .. (core.has_png() and ", png" or "")
    .. (core.has_sound() and ", wav, flac" or "") .. (core.has_mat() and ", mat" or "")
    .. (core.has_zip() and ", npz" or "") .. (core.has_zlib() and ", gzip" or "")
  local report, failures = string.gsub(REPORT, "%$(%w+)", facts), {}
  local previous = smt.config { intsolve = true }
  for _, trial in ipairs(trials) do
    local name, tolerance, error_of = table.unpack(trial)
    local ran, outcome = pcall(function() return math.abs(error_of(smt.gallery("tkms", ORDER))) end)
    if not (ran and outcome <= tolerance) then
      failures[#failures + 1] = string.format("%s failed: %s", name, outcome)
    end
  end
  smt.config { intsolve = previous.intsolve }
  report = report .. (#failures == 0 and "all checks passed" or table.concat(failures, "\n"))
  return core.with_companions(#failures == 0, report)
end

return { run = run }
