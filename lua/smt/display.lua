-- The text of a matrix. Its cost does not depend on the matrix's size.
local arguments = require "smt.arguments"
local core = require "smt.core"

local MOST_ROWS, MOST_COLUMNS, MOST_COMPLEX_COLUMNS = 20, 10, 6
local COSTLY, LARGEST_COSTLY = { toeplitz_inverse = true, lazy = true }, 2000 -- each column costs a solve or a product

---@param A smt.Matrix
---@return string
local function precision(A)
  return A:isa("single") and "single" or "double"
end

---@param A smt.Matrix
---@return string
local function heading(A)
  local m, n = A:size()
  return string.format("%d x %d %s%s%s%s", m, n, A:issparse() and "sparse " or "", A:isreal() and "" or "complex ",
    A:isa("single") and "single " or "", A.type)
end

---@param A smt.Matrix
---@return integer
local function diagonal_count(A)
  return A:isempty() and 0 or A:size(1) + A:size(2) - 1
end

---@param A smt.Matrix
---@return integer
local function order(A)
  return A:size(1)
end

-- The lengths of the fields that would take time or memory to compute.
local field_lengths = {
  c = order, d = order, ev = order, t = diagonal_count, h = diagonal_count, cev = core.embedding_length,
}

---@param A smt.Matrix
---@param name string
---@return string
local function field_text(A, name)
  if field_lengths[name] then
    local length = field_lengths[name](A)
    return length == 0 and "[]" or string.format("[%dx1 %s]", length, precision(A))
  end
  local value = A[name]
  return getmetatable(value) ~= "smt.matrix" and tostring(value)
    or string.format("[%dx%d %s]", value:size(1), value:size(2), precision(A))
end

---@param A smt.Matrix
---@return string
local function compact(A)
  local lines = { heading(A) .. " with fields:", string.format("%8s: '%s'", "type", A.type) }
  for _, name in ipairs { core.field_names(A) } do
    lines[#lines + 1] = string.format("%8s: %s", name, field_text(A, name))
  end
  return table.concat(lines, "\n")
end

--- All indices, or some from each end.
---@param count integer
---@param most integer
---@return integer[] indices, integer? gap how many come before the gap, if there is one
local function shown(count, most)
  local indices, side = {}, most * 2 // 5
  for k = 1, count > most and 2 * side or count do
    indices[k] = (count > most and k > side) and count - 2 * side + k or k
  end
  return indices, count > most and side or nil
end

---@param x number
---@return string
local function real_text(x)
  if x ~= x or math.abs(x) == math.huge then
    return x ~= x and "NaN" or x > 0 and "Inf" or "-Inf"
  end
  local is_whole = x == math.floor(x) and math.abs(x) < 1e10
  return string.format(is_whole and "%.0f" or "%." .. core.settings.digits .. "g", x == 0 and 0 or x)
end

---@param z number|smt.Complex
---@return string
local function entry_text(z)
  if math.type(z) then
    return real_text(z)
  end
  return real_text(z.re) .. (z.im < 0 and "-" or "+") .. real_text(math.abs(z.im)) .. "i"
end

---@param A smt.Matrix
---@return string
local function full(A)
  local rows, row_gap = shown(A:size(1), MOST_ROWS)
  local cols, column_gap = shown(A:size(2), A:isreal() and MOST_COLUMNS or MOST_COMPLEX_COLUMNS)
  local corners = A(rows, cols):full()
  local lines, width = {}, 3
  for i = 1, #rows do
    lines[i] = {}
    for j = 1, #cols do
      lines[i][j] = entry_text(corners(i, j))
      width = math.max(width, #lines[i][j])
    end
  end
  if row_gap then
    table.insert(lines, row_gap + 1, {})
  end
  for i, cells in ipairs(lines) do
    for j = 1, #cols do
      local cell = cells[j] or ":"
      cells[j] = string.rep(" ", width + 2 - #cell) .. cell .. (j == column_gap and "  ..." or "")
    end
    lines[i] = table.concat(cells)
  end
  return heading(A) .. "\n" .. table.concat(lines, "\n")
end

--- The entries of a short dense vector.
---@param v smt.Matrix
---@return string?
local function listed(v)
  if v.type ~= "dense" or math.min(v:size()) ~= 1 or #v > MOST_COLUMNS then
    return nil
  end
  local texts = {}
  for k = 1, #v do
    texts[k] = entry_text(v[k])
  end
  return table.concat(texts, " ")
end

--- The fields of a result, on one line.
---@param info table
---@return string
local function report(info)
  local fields = {}
  for _, key in ipairs(arguments.sorted_keys(info)) do
    local value = info[key]
    local is_matrix = getmetatable(value) == "smt.matrix"
    local text = is_matrix and "[" .. (key ~= "resvec" and listed(value) or heading(value)) .. "]"
      or type(value) == "table" and "{ " .. table.concat(value, ", ") .. " }" or math.type(value) and real_text(value)
    if key ~= "residual" or value ~= 0 then -- a backward error of 0 has said that already
      fields[#fields + 1] = string.format("%s = %s", key, text or value)
    end
  end
  return "{ " .. table.concat(fields, ", ") .. " }"
end

---@param A smt.Matrix|table a matrix, or a solver's info
---@return string
local function format(A)
  if type(A) == "table" then
    return report(A)
  elseif A.type == "operator" or (COSTLY[A.type] and A:length() > LARGEST_COSTLY) then
    return heading(A)
  elseif core.settings.display == "compact" and A.type ~= "dense" then
    return compact(A)
  end
  return A:isempty() and heading(A) or full(A)
end

return { format = format }
