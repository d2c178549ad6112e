-- smt: circulant and Toeplitz matrices. This joins the functions written in C to those in Lua.
local arguments = require "smt.arguments"
local core = require "smt.core"

local smt = { _VERSION = "smt " .. core.facts().version }
for name, value in pairs(core.public) do
  smt[name] = value
end
smt.i = smt.complex(0, 1)

--- A function that loads its module on first use, since most scripts never call it.
---@param module string
---@param name string
---@return function
local function deferred(module, name)
  return function(...)
    return require(module)[name](...)
  end
end

smt.config = require("smt.settings").config
smt.precond = require("smt.precond").build
smt.preconditioners = require("smt.precond").registry
smt.gallery = deferred("smt.gallery", "build")
smt.read = deferred("smt.files", "read")
smt.fileinfo = deferred("smt.files", "describe")
smt.load = deferred("smt.files", "load")
smt.write = deferred("smt.writing", "write")
smt.save = deferred("smt.writing", "save")
smt.help = deferred("smt.help", "show")
smt.check = deferred("smt.check", "run")
smt.tutorial = deferred("smt.tutorial", "run")

for name, count in pairs { config = 1, precond = 3, read = 2, fileinfo = 2, write = 3, load = 1, save = 2,
  help = 1, check = 0, tutorial = 0 } do
  smt[name] = arguments.at_most("smt." .. name, count, smt[name])
end

core.hooks.format = deferred("smt.display", "format")
core.hooks.poll = function() end

return setmetatable(smt, {
  __index = function(_, name)
    return (name == "compat" or name == "plot") and require("smt." .. name) or nil
  end,
})
