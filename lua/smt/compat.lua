-- The Matlab toolbox's own names, for porting its scripts. Matlab's [] is nil or {} here.
local arguments = require "smt.arguments"
local settings = require "smt.settings"
local smt = require "smt"
local core = require "smt.core"

local compat = {
  smcirc = smt.circulant,

  issmcirc = smt.iscirculant,
  issmtoep = smt.istoeplitz,

  smtcheck = smt.check,
}

---@param value any
---@return any
local function given(value)
  if type(value) == "table" and next(value) == nil or getmetatable(value) == "smt.info" then
    return nil
  end
  return value
end

---@param name any
---@return any
local function lowered(name)
  return type(name) == "string" and string.lower(name) or name
end

--- smtoep(c, r) and smtoep(c) are smt.toeplitz; smtoep(t, m, n) takes the diagonals as T.t lists them.
---@param ... any
---@return smt.Matrix
function compat.smtoep(...)
  local t, m, n = core.without_companions(...)
  if n == nil then
    return smt.toeplitz(t, m)
  end
  t = smt.vector(core.operand(t, "smtoep", "the diagonals"))
  if not (arguments.integer(m) and arguments.integer(n) and m > 0 and n > 0 and #t == m + n - 1) then
    core.fail("smtoep", string.format("smtoep(t, m, n) needs positive sizes with m + n - 1 = %d, not %s and %s", #t,
      arguments.describe(m), arguments.describe(n)))
  end
  return smt.toeplitz(t(smt.range(n, #t)), t(smt.range(n, 1, -1)))
end

---@param name? string
---@param ... any
---@return any ...
function compat.smtgallery(name, ...)
  local parameters = table.pack(...)
  for k = 1, parameters.n do
    parameters[k] = given(parameters[k])
  end
  local is_exact = type(name) == "string" and require("smt.gallery").find(name)
  return smt.gallery(is_exact and name or lowered(name), table.unpack(parameters, 1, parameters.n))
end

---@param name string
---@param A smt.Operand
---@param method? string|table the method of the superoptimal preconditioner, or options
---@return smt.Matrix
function compat.smtcprec(name, A, method)
  name = smt.preconditioners[name] and name or lowered(name)
  return smt.precond(name == "opt" and "optimal" or name, A,
    type(method) == "string" and { method = string.lower(method) } or method)
end

for _, name in ipairs { "strang", "optimal", "superopt" } do
  ---@param A smt.Operand
  ---@param method? string|table
  ---@return smt.Matrix
  compat[name] = function(A, method)
    return compat.smtcprec(name, A, method)
  end
end

local SWITCHES = {
  display = true, toeprem = true, warnings = true, intsolve = true, intsolvels = true, progress = true,
}
local AS_BOOLEAN = { [0] = "off", [1] = "on", ["0"] = "off", ["1"] = "on" }

---@return table
local function default_settings()
  local defaults = { max_memory = core.facts().default_memory }
  for _, spec in ipairs(settings.specs) do
    defaults[spec.key] = defaults[spec.key] or spec.default
  end
  return defaults
end

--- smtconfig() gives all settings, smtconfig(key) one, smtconfig(key, value) changes one, and
--- smtconfig("default") restores them all.
---@param key? string|table
---@param value? any
---@return any
function compat.smtconfig(key, value)
  if type(key) ~= "string" then
    return smt.config(key)
  elseif value == nil and string.find(key, "^%S+%s+%S+$") then
    key, value = string.match(key, "^(%S+)%s+(%S+)$")
  end
  key = string.lower(key)
  if value ~= nil then
    return smt.config { [key] = SWITCHES[key] and AS_BOOLEAN[value] or value }
  elseif key == "default" then
    return smt.config(default_settings())
  end
  value = smt.config()[key]
  return value == nil and core.fail("smtconfig", "there is no setting " .. key) or value
end

--- The toolbox's one constant: the choice of embedding.
---@param embedding? string
---@return string
function compat.smtconst(embedding)
  smt.config { embedding = embedding }
  return smt.config().embedding
end

---@param T smt.Matrix
---@return smt.Matrix
function compat.toeprem(T)
  return core.operand(T, "toeprem", "the matrix"):toeprem()
end

---@param name string
---@param method? string
---@return fun(A: smt.Operand, B: smt.Operand): smt.Matrix
local function solver(name, method)
  return function(A, B)
    return (core.operand(A, name, "the matrix"):solve(B, { method = method }))
  end
end

compat.mldivide = solver("mldivide")
compat.toms729 = solver("toms729", "levinson")
compat.tlls = solver("tlls", "pivoted")

---@param B smt.Operand
---@param A smt.Operand
---@return smt.Matrix
function compat.mrdivide(B, A)
  return B / core.operand(A, "mrdivide", "the divisor")
end

---@alias Factor smt.Operand|function a matrix to solve with, or a function that does so

---@param caller string
---@param M1? Factor
---@param M2? Factor
---@return Factor? M the preconditioner M1 M2
local function joined(caller, M1, M2)
  local factors = { given(M1), given(M2) }
  if not (factors[1] and factors[2]) then
    return factors[1] or factors[2]
  end
  for k, M in ipairs(factors) do
    if type(M) ~= "function" then
      M = core.operand(M, caller, "a preconditioner")
      local inverse = M.type == "operator" and M or M.type == "dense" and M:inv()
      factors[k] = function(r) return inverse and inverse * r or (M:solve(r)) end
    end
  end
  return function(r) return factors[2]((factors[1](r))) end
end

---@param caller string
---@param A smt.Operand|function
---@param b smt.Operand
---@return smt.Operand
local function as_matrix(caller, A, b)
  if type(A) ~= "function" then
    return A
  end
  return smt.operator { rows = core.operand(b, caller, "the right-hand side"):size(1), mul = A }
end

---@param A smt.Operand|function
---@param b smt.Operand
---@param tol? number
---@param maxit? integer
---@param M1? Factor
---@param M2? Factor
---@param x0? smt.Operand
---@return smt.Matrix x, integer flag, number relres, integer iter, smt.Matrix resvec
function compat.pcg(A, b, tol, maxit, M1, M2, x0)
  local x, info = smt.pcg(as_matrix("pcg", A, b), b,
    { tol = given(tol), maxit = given(maxit), precond = joined("pcg", M1, M2), x0 = given(x0) })
  return core.with_companions(x, info.flag, info.relres, info.iterations, info.resvec)
end

--- With `restart`, `maxit` counts cycles. `iter` is the last cycle and the last step within it.
---@param A smt.Operand|function
---@param b smt.Operand
---@param restart? integer
---@param tol? number
---@param maxit? integer
---@param M1? Factor
---@param M2? Factor
---@param x0? smt.Operand
---@return smt.Matrix x, integer flag, number relres, integer[] iter, smt.Matrix resvec
function compat.gmres(A, b, restart, tol, maxit, M1, M2, x0)
  restart, maxit = given(restart), given(maxit)
  local cycle = arguments.integer(restart) and restart > 0 and arguments.integer(restart)
  if cycle and arguments.integer(maxit) then
    maxit = math.min(maxit * 1.0 * cycle, 2 ^ 53)
  end
  local x, info = smt.gmres(as_matrix("gmres", A, b), b,
    { restart = restart, tol = given(tol), maxit = maxit, precond = joined("gmres", M1, M2), x0 = given(x0) })
  local steps = info.iterations
  local finished = cycle and (steps - 1) // cycle or 0
  local iter = steps == 0 and { 0, 0 } or { finished + 1, steps - finished * (cycle or 0) }
  return core.with_companions(x, info.flag, info.relres, iter, info.resvec)
end

for name, count in pairs { smtoep = 3, smtcprec = 3, strang = 2, optimal = 2, superopt = 2, smtconfig = 2, smtconst = 1,
  toeprem = 1, mldivide = 2, toms729 = 2, tlls = 2, mrdivide = 2, pcg = 7, gmres = 8 } do
  compat[name] = arguments.at_most(name, count, compat[name])
end

return compat
