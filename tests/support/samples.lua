-- Random matrices of every kind and element type, each with its dense reference built from the
-- same numbers by the kind's definition.
local reference = require "tests.support.reference"
local smt = require "smt"

local samples = {}

samples.elements = { "double", "complex", "single", "complex single" }
samples.kinds = {
  "circulant", "sparse circulant", "toeplitz", "sparse toeplitz", "hankel", "circulant2", "toeplitz2", "dense",
  "diagonal", "lazy", "kronecker", "block_toeplitz",
}
samples.composes = { diagonal = true, lazy = true, kronecker = true, block_toeplitz = true }

--- Multiples of 1/64 away from zero, which single precision holds exactly.
local function draw()
  return math.random(16, 160) / 64 * (math.random(2) * 2 - 3)
end

local function array(m, n, element, keep)
  local R = reference.new(m, n, function(i)
    if keep and not keep(i) then
      return 0
    end
    return draw(), element:find("complex") and draw() or 0
  end)
  return R
end

function samples.to_smt(R, element)
  local packed, code = {}, element:find("single") and "f" or "d"
  for k = 1, #R.re do
    packed[k] = element:find("complex") and string.pack(code .. code, R.re[k], R.im[k]) or string.pack(code, R.re[k])
  end
  return smt.frombytes(table.concat(packed), R.m, R.n, element)
end

local function part(R, count, index)
  return reference.new(count, 1, function(i) return reference.at(R, index(i), 1) end)
end

local function some()
  return math.random() < 0.4
end

--- Splits an order into the sizes of an image, with two levels if it can.
local function image_of(n)
  for rows = math.floor(math.sqrt(n)), 2, -1 do
    if n % rows == 0 then
      return rows, n // rows
    end
  end
  return n, 1
end

local function two_level(periodic, n, element)
  local rows, cols = image_of(n)
  local K = array(5, 3, element)
  local R = reference.new(n, n, function(p, q)
    local re, im = 0, 0
    for a = -2, 2 do
      for b = -1, 1 do
        local down, right = (p - 1) % rows - (q - 1) % rows - a, (p - 1) // rows - (q - 1) // rows - b
        if periodic and down % rows == 0 and right % cols == 0 or down == 0 and right == 0 then
          re, im = reference.binary.add(re, im, reference.at(K, a + 3, b + 2))
        end
      end
    end
    return re, im
  end)
  return (periodic and smt.circulant2 or smt.toeplitz2)(samples.to_smt(K, element), rows, cols), R
end

local function from_edges(hankel, m, n, element, sparse)
  local t = array(math.max(m + n - 1, m, n), 1, element, sparse and some)
  local R = reference.new(m, n, function(i, j) return reference.at(t, hankel and i + j - 1 or i - j + n, 1) end)
  local column = part(t, m, function(i) return n == 0 and i or hankel and i or i - 1 + n end)
  local row = part(t, n, function(j) return m == 0 and j or hankel and m + j - 1 or n + 1 - j end)
  return (hankel and smt.hankel or smt.toeplitz)(samples.to_smt(column, element), samples.to_smt(row, element)), R
end

local composed = {}

function composed.diagonal(_, n, element)
  local d = array(n, 1, element)
  return smt.diagonal(samples.to_smt(d, element)), reference.new(n, n, function(i, j)
    if i == j then return reference.at(d, i, 1) end
    return 0
  end)
end

--- Some rows of a Toeplitz matrix, scaled, plus a Hankel matrix.
function composed.lazy(m, n, element)
  local T, R = from_edges(false, 2 * m, n, element)
  local H, S = from_edges(true, m, n, element)
  local D, E = composed.diagonal(m, m, element)
  local rows = smt.vector(m, function(i) return 2 * i end)
  local picked = reference.new(m, n, function(i, j) return reference.at(R, 2 * i, j) end)
  local sum = reference.combine(reference.binary.add, reference.multiply(E, picked), S)
  if m * n == 1 then -- two scalars would multiply at once
    return samples.to_smt(sum, element):lazy(), sum
  end
  return (m == 1 and D(1, 1) or D) * T:lazy()(rows, ":"):lazy() + H, sum
end

function composed.kronecker(m, n, element)
  local p, q = m > 0 and image_of(m) or 1, n > 0 and image_of(n) or 1
  local A, R = from_edges(false, m // p, n // q, element)
  local S = array(p, q, element)
  return smt.kron(A, samples.to_smt(S, element)), reference.new(m, n, function(i, j)
    local a, b = reference.at(R, (i - 1) // p + 1, (j - 1) // q + 1)
    return reference.binary.times(a, b, reference.at(S, (i - 1) % p + 1, (j - 1) % q + 1))
  end)
end

function composed.block_toeplitz(m, n, element)
  local function divisor(size) return size % 2 == 0 and 2 or size % 3 == 0 and 3 or 1 end
  local p, q, blocks, column, row = divisor(m), divisor(n), {}, {}, {}
  for k = 1 - n // q, m // p - 1 do
    blocks[k] = array(p, q, element)
    column[k + 1] = k >= 0 and samples.to_smt(blocks[k], element) or nil
    row[1 - k] = k <= 0 and samples.to_smt(blocks[k], element) or nil
  end
  return smt.block_toeplitz(column, row), reference.new(m, n, function(i, j)
    return reference.at(blocks[(i - 1) // p - (j - 1) // q], (i - 1) % p + 1, (j - 1) % q + 1)
  end)
end

function samples.is_square_kind(kind)
  return kind:find("circulant") ~= nil or kind == "toeplitz2" or kind == "diagonal"
end

function samples.has_size(kind, m, n)
  return (m == n or not samples.is_square_kind(kind)) and (m * n > 0 or kind ~= "table" and kind ~= "block_toeplitz")
end

--- A matrix and its reference. The kind may also be "table" or "scalar".
function samples.new(kind, m, n, element)
  local sparse = kind:find("sparse")
  local A, R
  if composed[kind] then
    A, R = composed[kind](m, n, element)
  elseif kind:find("2$") then
    A, R = two_level(kind == "circulant2", n, element)
  elseif kind:find("circulant") then
    local c = array(n, 1, element, sparse and some)
    R = reference.new(n, n, function(i, j) return reference.at(c, (i - j) % n + 1, 1) end)
    A = smt.circulant(samples.to_smt(c, element))
  elseif kind:find("toeplitz") or kind == "hankel" then
    A, R = from_edges(kind == "hankel", m, n, element, sparse)
  else
    R = kind == "scalar" and array(1, 1, element) or array(m, n, element)
    A = samples.to_smt(R, element)
  end
  if kind == "table" then
    local rows = {}
    for i = 1, m do
      rows[i] = A(i, ":"):totable()
    end
    return rows, R
  end
  return kind == "scalar" and A[1] or sparse and A:sparse() or A, R
end

--- The reference of any of smt's results.
function samples.read(A)
  if type(A) == "number" or getmetatable(A) == "smt.complex" then
    return reference.new(1, 1, function() return smt.complex(A).re, smt.complex(A).im end)
  end
  local bytes, position, format = A:full():double():tobytes(), 1, A:isreal() and "d" or "dd"
  return reference.new(A:size(1), A:size(2), function()
    local re, im = string.unpack(format, bytes, position)
    position = position + 8 * #format
    return re, #format == 2 and im or 0
  end)
end

return samples
