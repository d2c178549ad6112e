-- The registry of preconditioners, to which users add their own.
local arguments = require "smt.arguments"
local core = require "smt.core"

---@alias Builder fun(A: smt.Matrix, options: table): smt.Matrix

---@param name string
---@return Builder
local function without_options(name)
  return function(A, options)
    arguments.options("smt.precond", options, {})
    return core.preconditioner(A, name)
  end
end

---@param A smt.Matrix
---@param options? table
---@return smt.Matrix
local function superoptimal(A, options)
  local method = arguments.options("smt.precond", options, { method = true }).method or "chan-jin-yeung"
  if method ~= "chan-jin-yeung" and method ~= "tyrtyshnikov" then
    core.fail("smt.precond", 'the method must be "chan-jin-yeung" or "tyrtyshnikov", not '
      .. arguments.describe(method))
  end
  return core.preconditioner(A, method)
end

---@type table<string, Builder>
local registry = {
  strang = without_options("strang"),
  optimal = without_options("optimal"),
  superoptimal = superoptimal,
  superopt = superoptimal,
}

---@param name string
---@param A smt.Operand
---@param options? table
---@return smt.Matrix
local function build(name, A, options)
  if type(registry[name]) ~= "function" then
    core.fail("smt.precond", string.format("unknown preconditioner %s; the names are %s", arguments.describe(name),
      table.concat(arguments.sorted_keys(registry), ", ")))
  end
  if type(options) == "number" then -- as a rule the second result of smt.gallery()
    core.warn_of_extras("smt.precond", 1, A, options)
    options = nil
  end
  return registry[name](core.operand(A, "smt.precond", "the matrix"), options or {})
end

return { build = build, registry = registry }
