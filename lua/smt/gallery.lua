-- Finds and builds test matrices. Each is a module smt.gallery.NAME: built in, or a user's file on
-- package.path.
local arguments = require "smt.arguments"
local core = require "smt.core"

local PREFIX = "smt.gallery."
local gallery = {}

---@return table<string, boolean>
local function users_names()
  local package, found = core.host_package(), {}
  if not package then
    return found
  end
  for before, after in string.gmatch(tostring(package.path), "([^;?]*)%?([^;?/]*)%f[;\0]") do
    for _, file in ipairs(core.list_directory(before .. "smt/gallery")) do
      if after ~= "" and string.sub(file, -#after) == after
        and string.match(string.sub(file, 1, -#after - 1), "^[%w_]+$") then
        found[string.sub(file, 1, -#after - 1)] = true
      end
    end
  end
  for module in pairs(package.preload or {}) do
    if type(module) == "string" and string.sub(module, 1, #PREFIX) == PREFIX then
      found[string.sub(module, #PREFIX + 1)] = true
    end
  end
  return found
end

--- The entry of that name or alias, if there is one.
---@param name string
---@return { summary: string, usage: string, build: function }?
function gallery.find(name)
  if core.modules[PREFIX .. name] then
    return (require(PREFIX .. name))
  elseif not users_names()[name] then
    return name == "tprkdef" and gallery.find("tphans") or nil
  end
  local entry = core.require_module(PREFIX .. name)
  if type(entry) ~= "table" or type(entry.build) ~= "function" then
    core.fail("smt.gallery", string.format("the file of %s must return a table with a build function", name))
  end
  return entry
end

---@return string[]
function gallery.names()
  local names = users_names()
  for module in pairs(core.modules) do
    if string.sub(module, 1, #PREFIX) == PREFIX then
      names[string.sub(module, #PREFIX + 1)] = true
    end
  end
  return setmetatable(arguments.sorted_keys(names), {
    __tostring = function(list)
      return table.concat(list, " ")
    end,
  })
end

---@param name string
---@param succeeded boolean
---@param ... any the results, or the error
---@return any ...
local function finish(name, succeeded, ...)
  if succeeded then
    return core.with_companions(...)
  elseif type((...)) ~= "string" then
    error((...), 0)
  end
  core.fail("smt.gallery", string.format("%s: %s", name, string.gsub(..., "^.-:%d+: ", "", 1)))
end

---@param name? string
---@param ... any
---@return any ... the matrix and any further results, or without a name the list of names
function gallery.build(name, ...)
  if name == nil then
    return gallery.names()
  end
  local entry = type(name) == "string" and gallery.find(name)
  if not entry then
    core.fail("smt.gallery", string.format("unknown matrix %s; the names are %s", arguments.describe(name),
      gallery.names()))
  end
  local results = table.pack(pcall(entry.build, ...))
  if results[1] and core.modules[PREFIX .. name] then
    local _, commas = string.gsub(string.gsub(entry.usage, "%b{}", ""), ",", "")
    core.warn_of_extras("smt.gallery", commas + 1, ...)
  end
  return finish(name, table.unpack(results, 1, results.n))
end

return gallery
