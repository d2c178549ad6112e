-- Assertions on matrices, errors and warnings, and the clean slate that each test starts from.
local samples = require "tests.support.samples"
local smt = require "smt"

local expect = {}

local function as_reference(value)
  if type(value) == "table" then
    return value.re and value or samples.read(type(value[1]) == "table" and smt.matrix(value) or smt.vector(value))
  end
  return samples.read(value)
end

--- Agreement of every entry, relative to the largest expected one. The default tolerance follows the
--- precision of `actual`. Entries that are not finite must be so on both sides.
function expect.near(expected, actual, tolerance, label)
  if smt.iscirculant(expected) and smt.iscirculant(actual) and #actual > 1000 then -- the column has every entry
    expected, actual = expected.c, actual.c
  end
  local E, A = as_reference(expected), as_reference(actual)
  label = label and label .. ": " or ""
  if E.m ~= A.m or E.n ~= A.n then
    error(("%sexpected %d x %d, got %d x %d"):format(label, E.m, E.n, A.m, A.n), 2)
  end
  if type(tolerance) ~= "number" then -- absent, or the info of a solve
    tolerance = getmetatable(actual) == "smt.matrix" and actual:isa("single") and 4e-6 or 1e-14
  end
  local scale = 0
  for k = 1, #E.re do
    local size = math.abs(E.re[k]) + math.abs(E.im[k])
    scale = size < math.huge and math.max(scale, size) or scale
  end
  for k = 1, #E.re do
    local finite = math.abs(E.re[k]) + math.abs(E.im[k]) < math.huge
    local close = math.abs(E.re[k] - A.re[k]) + math.abs(E.im[k] - A.im[k]) <= tolerance * scale
    if finite and not close or not finite and math.abs(A.re[k]) + math.abs(A.im[k]) < math.huge then
      error(("%sentry %d of %d x %d is %.17g%+.17gi, not %.17g%+.17gi"):format(label, k, E.m, E.n, A.re[k], A.im[k],
        E.re[k], E.im[k]), 2)
    end
  end
end

function expect.at_most(limit, value, label)
  if value > limit or value ~= value then
    error(("%s: %.3g is above %.3g"):format(label or "value", value, limit), 2)
  end
end

--- `f` raises an error whose text holds each of the fragments.
function expect.failure(f, ...)
  local succeeded, message = pcall(f)
  if succeeded then
    error("expected an error with " .. table.concat({ ... }, ", "), 2)
  end
  for _, fragment in ipairs { ... } do
    if not tostring(message):find(fragment, 1, true) then
      error(("the error '%s' lacks '%s'"):format(message, fragment), 2)
    end
  end
end

local heard = {}

--- The warnings since the last call, as one text.
function expect.warnings()
  local text = table.concat(heard, "\n")
  heard = {}
  return text
end

function expect.warning(fragment)
  local text = expect.warnings()
  if not text:find(fragment, 1, true) then
    error(("the warnings '%s' lack '%s'"):format(text, fragment), 2)
  end
end

--- Seeds both generators and restores the settings around each test. An unclaimed warning fails it.
function expect.isolate(before_each, after_each)
  local previous
  before_each(function()
    math.randomseed(1)
    smt.seed(1)
    previous = smt.config { warnings = function(message) heard[#heard + 1] = message end }
  end)
  after_each(function()
    smt.config(previous)
    local unclaimed = expect.warnings()
    assert(unclaimed == "", "unexpected warning: " .. unclaimed)
  end)
end

--- What `f` prints.
function expect.output(f)
  local lines, original = {}, _G.print
  rawset(_G, "print", function(text) lines[#lines + 1] = text end)
  local succeeded, problem = pcall(f)
  rawset(_G, "print", original)
  assert(succeeded, problem)
  return table.concat(lines, "\n")
end

return expect
