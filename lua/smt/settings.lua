-- The configuration. Each setting has a default, a reader that validates it, and its help.
local arguments = require "smt.arguments"
local core = require "smt.core"

---@alias Reader fun(value: any): any, string? the value to store, or nil and what was expected

local SWITCH = { on = true, off = false, [true] = true, [false] = false }

---@param value any
---@return boolean?, string?
local function switch(value)
  return SWITCH[value], "true or false"
end

---@param value any
---@return boolean|function|nil, string?
local function switch_or_function(value)
  return type(value) == "function" and value or SWITCH[value], "true, false or a function"
end

---@param kind string a Lua type
---@return Reader
local function off_or(kind)
  return function(value)
    if SWITCH[value] == false then
      return false
    end
    return type(value) == kind and SWITCH[value] == nil and value or nil, "false or a " .. kind
  end
end

---@param ... string
---@return Reader
local function one_of(...)
  local names = { ... }
  return function(value)
    for _, name in ipairs(names) do
      if name == value then
        return value
      end
    end
    return nil, '"' .. table.concat(names, '" or "') .. '"'
  end
end

---@param value any
---@return string?, string?
local function display_mode(value)
  if SWITCH[value] ~= nil then
    return SWITCH[value] and "full" or "compact"
  end
  return one_of("full", "compact")(value)
end

---@param value any
---@return string?, string?
local function planner(value)
  if value == "measure" and not core.facts().measuring then
    return nil, '"estimate", since the host forbids measuring'
  end
  return one_of("estimate", "measure")(value)
end

---@param value any
---@return integer?, string?
local function digits(value)
  local whole = arguments.integer(value)
  return whole and whole >= 1 and whole <= 17 and whole or nil, "an integer from 1 to 17"
end

---@param least integer
---@param cap_name string the fact that holds the host's limit
---@return Reader
local function count(least, cap_name)
  return function(value)
    local cap, whole = core.facts()[cap_name], arguments.integer(value)
    if whole and cap > 0 and whole > cap then
      return nil, string.format("at most %d, the host's limit", cap)
    end
    return whole and whole >= least and whole or nil, string.format("an integer from %d up", least)
  end
end

local specs = {
  { key = "display", default = "full", read = display_mode,
    help = '`"full"` prints entries, elided when there are many. `"compact"` prints the fields.' },
  { key = "digits", default = 5, read = digits, help = "The significant digits that `print` shows, from 1 to 17." },
  { key = "toeprem", default = true, read = switch,
    help = "`true` keeps a Toeplitz matrix's spectrum for its next product. `false` saves that memory." },
  { key = "embedding", default = "auto", read = one_of("auto", "pow2", "tight"),
    help = 'The order of the embedding: `"auto"` (the fastest), `"pow2"`, or `"tight"` (m + n - 1).' },
  { key = "warnings", default = true, read = switch_or_function,
    help = "`true` writes warnings to stderr, `false` drops them, and a function receives each." },
  { key = "intsolve", default = true, read = switch,
    help = "`false` sends square Toeplitz `solve` and `/` to `tsolve`, unless a method or `damp` is given." },
  { key = "intsolvels", default = true, read = switch,
    help = "`false` does the same for rectangular ones, to `tsolvels`." },
  { key = "tsolve", default = false, read = off_or("function"),
    help = "Your `function(T, B)` that returns X. It is not checked. Inside it, `solve` is the built-in one." },
  { key = "tsolvels", default = false, read = off_or("function"),
    help = "Likewise for least squares." },
  { key = "threads", default = 0, read = count(0, "thread_cap"),
    help = "The most threads to use; 0 for the cores available." },
  { key = "planner", default = "estimate", read = planner,
    help = '`"measure"` lets FFTW time its plans, for a fraction of a second per new size; `"estimate"` does not.' },
  { key = "wisdom", default = false, read = off_or("string"),
    help = "An FFTW wisdom file: read now if it exists, and rewritten whenever a plan is measured." },
  { key = "max_memory", read = count(1, "memory_cap"),
    help = "The bytes that the engine may hold; by default what the machine and the process's limits allow." },
  { key = "progress", default = false, read = switch_or_function,
    help = "`true` draws a bar on stderr after a second. A `function(task, fraction)` cancels by returning `false`." },
}

local by_key = {}
for _, spec in ipairs(specs) do
  by_key[spec.key] = spec
  if core.settings[spec.key] == nil then
    core.settings[spec.key] = spec.default
  end
end

local printable = {
  __tostring = function(settings)
    local lines = {}
    for index, spec in ipairs(specs) do
      local value = settings[spec.key]
      lines[index] = string.format("%-10s = %s", spec.key,
        type(value) == "string" and string.format("%q", value) or value)
    end
    return table.concat(lines, "\n")
  end,
}

---@return table
local function snapshot()
  local copy = {}
  for key, value in pairs(core.settings) do
    copy[key] = value
  end
  copy.max_memory = core.facts().max_memory
  return setmetatable(copy, printable)
end

---@param key any
---@param value any
---@return any
local function validate(key, value)
  if not by_key[key] then
    core.fail("smt.config", string.format("unknown setting %s; the settings are %s", arguments.describe(key),
      table.concat(arguments.sorted_keys(by_key), ", ")))
  end
  local accepted, expected = by_key[key].read(value)
  if accepted == nil then
    core.fail("smt.config", string.format("%s must be %s, not %s", key, expected, arguments.describe(value)))
  end
  return accepted
end

---@param path string
---@return table
local function assignments_in(path)
  local text = string.gsub(core.read_file("smt.config", path), "^\xEF\xBB\xBF", "")
  local assigned = setmetatable({}, {
    __newindex = function(environment, key, value)
      -- Without this, `display = compact` would assign nil and pass unnoticed.
      rawset(environment, key, value == nil and error(string.format("%s is set to nil", key), 2) or value)
    end,
  })
  local chunk, problem = load(text, "@" .. path, "t", assigned)
  if chunk then
    chunk, problem = pcall(chunk)
  end
  return chunk and assigned or core.fail("smt.config", tostring(problem))
end

---@param changes? table|string settings, or the name of a file that assigns them
---@return table previous
local function config(changes)
  if type(changes) == "string" then
    changes = assignments_in(changes)
  elseif changes ~= nil and type(changes) ~= "table" then
    core.fail("smt.config", "the argument must be a table or a file name, not " .. arguments.describe(changes))
  end
  local previous, accepted = snapshot(), {}
  for key, value in pairs(changes or {}) do
    accepted[key] = validate(key, value)
  end
  if accepted.wisdom then
    core.load_wisdom("smt.config", accepted.wisdom)
  end
  for key, value in pairs(accepted) do
    core.settings[key] = value
  end
  core.apply_settings()
  return previous
end

return { config = config, specs = specs }
