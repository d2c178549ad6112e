-- Seven operations on thirteen structures, each on a new matrix, within 10 s and 2 GB, and each with a check
-- of its answer. The arguments are a word of the rows to run, and the order.
local smt = require "smt"

local D, I, R, kron = smt.diagonal, smt.eye, smt.range, smt.kron
local order = math.tointeger(tonumber(arg[2]) or 1 << 17)
local SECONDS, BYTES = 10 * order / 2 ^ 17, 2e9 * math.max(1, order / 2 ^ 18)

local function long_memory(n)
  return smt.toeplitz(smt.vector(R(1, n)):power(-0.2))
end

local function kms(n, r)
  return smt.gallery("tkms", n, r)
end

local function laplacian(n)
  return smt.gallery("ttridiag", n, -1, 2, -1)
end

local function root(n, degree)
  return math.floor(n ^ (1 / degree) + 0.5)
end

local STRUCTURES = {
  { "Toeplitz, long memory", long_memory },
  { "circulant", function(n) return smt.precond("optimal", long_memory(n)) end },
  { "diagonal", function(n) return D(smt.rand(n) + 0.5) end },
  { "Toeplitz + diagonal", function(n) return long_memory(n) + D(smt.rand(n) + 0.5) end },
  { "the same with 30% gaps", function(n)
    local seen = smt.rand(n):gt(0.3):find()
    return long_memory(n):lazy()(seen, seen) + D(smt.rand(#seen) + 0.5)
  end },
  { "Toeplitz + rank one", function(n)
    local u = (smt.randn(n) / math.sqrt(n)):lazy()
    return long_memory(n) + u * u:transpose()
  end },
  { "band + diagonal", function(n) return laplacian(n) + D((R(1, n) / n - 0.5):power(2) / 100) end },
  { "block Toeplitz, 2 x 2", function(n)
    local blocks = {}
    for k = 0, n // 2 - 1 do
      local a, b = 0.9 ^ k, (k + 1) ^ -1.5
      blocks[k + 1] = { { 2 * a + b, a }, { a, a + b } }
    end
    return smt.block_toeplitz(blocks)
  end },
  { "Kronecker + shift", function(n)
    local m = root(n, 2)
    return kron(kms(m, 0.9), kms(m, 0.8)) + 0.1 * I(m * m)
  end },
  { "Kronecker sum", function(n)
    local m = root(n, 2)
    return kron(laplacian(m), I(m + 1)) + kron(I(m), laplacian(m + 1))
  end },
  { "two Kronecker terms, one long", function(n)
    return kron(kms(n // 4, 0.9), smt.toeplitz { 2, 1, 0, 0 }) + kron(I(n // 4), D { 0.1, 0.2, 0.3, 0.4 })
  end },
  { "two levels", function(n)
    local m = root(n, 2)
    local kernel = smt.matrix(2 * m - 1, 2 * m - 1, function(i, j)
      return math.exp(-math.sqrt((i - m) ^ 2 + (j - m) ^ 2) / 4)
    end)
    return smt.toeplitz2(kernel, m, m)
  end },
  { "three levels", function(n)
    local m = root(n, 3)
    local squares, ones = smt.vector(R(1 - m, m - 1)):power(2), smt.ones(2 * m - 1)
    local function along(...) return kron(...):full() end
    local r = (along(squares, ones, ones) + along(ones, squares, ones) + along(ones, ones, squares)):sqrt()
    return smt.toeplitzn((r / -2):exp(), { m, m, m })
  end },
}

local function quadratic_form(A, x)
  return x:dot((A:solve(x)))
end

local function eigenpairs(which)
  return function(A)
    local values, vectors = A:eigs(3, { which = which, vectors = true })
    return function()
      local norm = A:funm(function(x) return x end, smt.ones(#A)):norm() / math.sqrt(#A)
      return (A * vectors - vectors:times(values:transpose())):norm("fro") <= 1e-9 * math.max(norm, values[1], 8)
    end
  end
end

--- Each does its work, and returns the check.
local OPERATIONS = {
  { "solve", function(A, b)
    local x = A:solve(b)
    return function() return (A * x - b):norm() <= 1e-10 * b:norm() end
  end },
  { "logdet", function(A)
    local exact = A:logdet()
    return function()
      local estimate, _, error = A:logdet { probes = 8 }
      return math.abs(exact - estimate) <= 8 * error + 0.01
    end
  end },
  { "loglik", function(A, b)
    local value = A:loglik(b)
    return function()
      local deviance = A:logdet() + quadratic_form(A, b) + #A * math.log(2 * math.pi)
      return math.abs(2 * value + deviance) <= 1e-6 * math.abs(value)
    end
  end },
  { "sample", function(A)
    local x = A:sample()
    return function() return math.abs(quadratic_form(A, x) / #A - 1) <= 6 * math.sqrt(2 / #A) end
  end },
  { "3 largest", eigenpairs "largest" },
  { "3 smallest", eigenpairs "smallest" },
  { "exp(-A) b", function(A, b)
    local x = (-A):funm("exp", b)
    return function() return ((-A / 3):funm("exp", (-2 * A / 3):funm("exp", b)) - x):norm() <= 1e-9 * b:norm() end
  end },
}

local function run_cell(build, operation)
  collectgarbage()
  smt.seed(1)
  local A, warned = build(order), false
  local b, start = smt.randn(#A), smt.clock()
  smt.config { max_memory = BYTES, warnings = function() warned = true end,
    progress = function() return smt.clock() < start + SECONDS end }
  local finished, check = pcall(operation, A, b)
  local seconds = smt.clock() - start
  smt.config { progress = false, warnings = false }
  if seconds > SECONDS or not finished then
    return seconds > SECONDS and "too slow" or check:find("memory") and "too large" or "error"
  end
  return ("%.2g%s"):format(seconds, not check() and ", wrong" or warned and ", warns" or ""), true
end

local names, cells, done = {}, 0, 0
for k, operation in ipairs(OPERATIONS) do
  names[k] = operation[1]
end
local heading = ("\n| seconds at order %d | %s |\n|---%s|\n"):format(order, table.concat(names, " | "),
  ("|---"):rep(#names))
for _, structure in ipairs(STRUCTURES) do
  if ("grid: " .. structure[1]):find(arg[1] or "", 1, true) then
    io.write(cells == 0 and heading or "", "| ", structure[1])
    for _, operation in ipairs(OPERATIONS) do
      local text, finished = run_cell(structure[2], operation[2])
      cells, done = cells + 1, done + (finished and 1 or 0)
      io.write(" | ", text):flush()
    end
    print(" |")
  end
end
io.write(cells > 0 and ("\n%d of %d cells finish.\n"):format(done, cells) or "")
