-- The registry of preconditioners, to which users add their own.
local arguments = require "smt.arguments"
local core = require "smt.core"

---@alias Builder fun(A: smt.Matrix, options: table): smt.Matrix

--- With `levels`, that of a Kronecker product is the Kronecker product of its factors'.
---@param A smt.Matrix
---@param method string
---@param levels any
---@return smt.Matrix
local function approximate(A, method, levels)
  if levels ~= nil and type(levels) ~= "boolean" then
    core.fail("smt.precond", "levels must be true or false, not " .. arguments.describe(levels))
  elseif not levels or A.type ~= "kronecker" then
    return core.preconditioner(A, method)
  end
  local smt = require "smt"
  local product = smt.kron(approximate(A.outer, method, true), approximate(A.inner, method, true))
  return A.shift == 0 and product or product + A.shift * smt.eye((A:size()))
end

---@param name string
---@return Builder
local function plain(name)
  return function(A, options)
    return approximate(A, name, arguments.options("smt.precond", options, { levels = true }).levels)
  end
end

---@param A smt.Matrix
---@param options? table
---@return smt.Matrix
local function superoptimal(A, options)
  options = arguments.options("smt.precond", options, { method = true, levels = true })
  local method = options.method or "chan-jin-yeung"
  if method ~= "chan-jin-yeung" and method ~= "tyrtyshnikov" then
    core.fail("smt.precond", 'the method must be "chan-jin-yeung" or "tyrtyshnikov", not '
      .. arguments.describe(method))
  end
  return approximate(A, method, options.levels)
end

---@type table<string, Builder>
local registry = {
  strang = plain("strang"),
  optimal = plain("optimal"),
  superoptimal = superoptimal,
  superopt = superoptimal,
  tau = plain("tau"),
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
