-- The Matlab toolbox's own names, for porting its scripts. Matlab's [] is nil or {} here.
local smt = require "smt"
local core = require "smt.core"

local compat = {
  smcirc = smt.circulant,
  smtoep = smt.toeplitz,
  issmcirc = smt.iscirculant,
  issmtoep = smt.istoeplitz,
  smtgallery = smt.gallery,
  smtcheck = smt.check,
}

---@param value any
---@return any
local function given(value)
  if type(value) == "table" and next(value) == nil then
    return nil
  end
  return value
end

---@param name string
---@param A userdata|table
---@param method? string|table the method of the superoptimal preconditioner, or options
---@return userdata
function compat.smtcprec(name, A, method)
  return smt.precond(name, A, type(method) == "string" and { method = method } or method)
end

for _, name in ipairs { "strang", "optimal", "superopt" } do
  ---@param A userdata|table
  ---@param method? string|table
  ---@return userdata
  compat[name] = function(A, method)
    return compat.smtcprec(name, A, method)
  end
end

--- smtconfig() gives all settings, smtconfig(key) one, and smtconfig(key, value) changes one.
---@param key? string|table
---@param value? any
---@return any
function compat.smtconfig(key, value)
  if type(key) ~= "string" then
    return smt.config(key)
  elseif value ~= nil then
    return smt.config { [key] = value }
  end
  local word, rest = key:match("^(%S+)%s+(%S+)$")
  if word then
    return smt.config { [word] = rest }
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

---@param T userdata
---@return userdata
function compat.toeprem(T)
  return core.operand(T, "toeprem", "the matrix"):toeprem()
end

---@param name string
---@param method? string
---@return fun(A: userdata|table, B: userdata|table): userdata
local function solver(name, method)
  return function(A, B)
    return (core.operand(A, name, "the matrix"):solve(B, { method = method }))
  end
end

compat.mldivide = solver("mldivide")
compat.toms729 = solver("toms729", "levinson")
compat.tlls = solver("tlls", "pivoted")

---@param B userdata|table|number
---@param A userdata|table|number
---@return userdata
function compat.mrdivide(B, A)
  return B / core.operand(A, "mrdivide", "the divisor")
end

---@param A userdata|table
---@param b userdata|table
---@param tol? number
---@param maxit? integer
---@param M? userdata|function
---@return userdata x, integer flag, number relres, integer iter, userdata resvec
function compat.pcg(A, b, tol, maxit, M)
  local x, info = smt.pcg(A, b, { tol = given(tol), maxit = given(maxit), precond = given(M) })
  return x, info.flag, info.relres, info.iterations, info.resvec
end

return compat
