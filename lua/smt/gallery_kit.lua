-- Helpers that let a gallery file read like its formula. T(i, j) = t(i - j).
local arguments = require "smt.arguments"
local smt = require "smt"

local kit = {}

---@alias Scalar number|smt.Complex

---@param name string
---@param expected string
---@param value any
local function refuse(name, expected, value)
  error(string.format("%s must be %s, not %s", name, expected, arguments.describe(value)), 0)
end

--- A size or another count. Like the checks below, it gives `default` for nil.
---@param value any
---@param name string
---@param default? integer
---@return integer
function kit.count(value, name, default)
  local whole = value == nil and default or arguments.integer(value)
  return whole and whole >= 0 and whole or refuse(name, "an integer from 0 up", value)
end

---@param value any
---@param name string
---@param default number
---@return number
function kit.real(value, name, default)
  value = value == nil and default or value
  return math.type(value) and math.abs(value) < math.huge and value + 0.0 or refuse(name, "a finite number", value)
end

---@param value any
---@param name string
---@param default number
---@return number
function kit.positive(value, name, default)
  value = kit.real(value, name, default)
  return value > 0 and value or refuse(name, "positive", value)
end

---@param value any
---@param name string
---@param default number
---@return Scalar
function kit.scalar(value, name, default)
  return getmetatable(value) == "smt.complex" and value or kit.real(value, name, default)
end

--- Real vectors of one length, as plain tables.
---@param names string
---@param ... smt.Operand
---@return number[] ...
function kit.lists(names, ...)
  local lists = table.pack(...)
  for k, given in ipairs(lists) do
    local vector = smt.vector(math.type(given) and { given } or given)
    lists[k] = vector:totable()
    if not vector:isreal() or #lists[k] ~= #lists[1] then
      error(names .. " must be real vectors of one length", 0)
    end
  end
  return table.unpack(lists)
end

---@param m integer
---@param n integer
---@param t fun(k: integer): Scalar called once for each diagonal
---@return smt.Matrix
function kit.from_diagonals(m, n, t)
  local column = smt.vector(m, function(i) return t(i - 1) end)
  return smt.toeplitz(column, smt.vector(n, function(j) return j == 1 and column[1] or t(1 - j) end))
end

---@param n integer
---@param t fun(k: integer): Scalar called for k from 0 up
---@return smt.Matrix
function kit.hermitian(n, t)
  return smt.toeplitz(smt.vector(n, function(i) return t(i - 1) end))
end

--- A sparse matrix with t(k) = values[k], leaving out the diagonals that it is too small for.
---@param n integer
---@param values table<integer, Scalar>
---@return smt.Matrix
function kit.banded(n, values)
  local diagonals = {}
  for k, value in pairs(values) do
    diagonals[-k] = math.abs(k) < n and value or nil
  end
  return smt.sparse_toeplitz(n, n, diagonals)
end

---@param draw fun(n: integer): smt.Matrix smt.rand or smt.randn
---@param n integer
---@param flag? string "c" for an independent imaginary part
---@return smt.Matrix
function kit.random(draw, n, flag)
  if flag ~= nil and flag ~= "c" then
    refuse("the flag", '"c"', flag)
  end
  return flag and smt.complex(draw(n), draw(n)) or draw(n)
end

---@param draw fun(n: integer): smt.Matrix
---@param m integer
---@param n? integer|string may be left out before the flag
---@param flag? string
---@return smt.Matrix
function kit.random_toeplitz(draw, m, n, flag)
  if type(n) == "string" then
    n, flag = nil, n
  end
  m = kit.count(m, "m")
  local column, row = kit.random(draw, m, flag), kit.random(draw, kit.count(n, "n", m), flag)
  if m > 0 and #row > 0 then
    row[1] = column[1]
  end
  return smt.toeplitz(column, row)
end

return kit
