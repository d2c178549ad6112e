-- Each numerical function on random hard matrices, against references in quadruple precision. An
-- answer is within its bound in docs/solvers.md, or warned of, or a clear error; and a well-conditioned
-- matrix gets the answer alone. SMT_HARD_CASES and SMT_HARD_SEED make a longer or another run.
local expect = require "tests.support.expect"
local hard = require "tests.support.hard"
local judge = require "tests.support.judge"
local precise = require "tests.support.precise"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local CASES = tonumber(os.getenv("SMT_HARD_CASES")) or 40
local SEED = tonumber(os.getenv("SMT_HARD_SEED")) or 0

-- Refusing everything would keep every promise, so this share of the cases must get an answer with no
-- warning. About a sixth of the matrices are singular, and only as many are definite.
local ANSWERED = { chol = 0.1, ["funm of a covariance"] = 0.3, ["every method, by name"] = 0.6,
  ["solves with a given preconditioner"] = 0.6, others = 0.7 }

-- Both sides of the thresholds between routes. The larger ones are for references that cost n^2.
local SMALL = { 1, 2, 3, 7, 16, 17, 24, 25, 40 }
local MEDIUM = { 1, 2, 5, 17, 24, 25, 64, 65, 100 }
local LARGE = { 2, 24, 25, 255, 257, 511, 512, 513, 1009 }

local function epsilon(A)
  return A:isa("single") and 2 ^ -23 or 2 ^ -52
end

local function distance(expected, actual)
  local gap = (actual:double():full() - expected):norm("fro")
  return gap == 0 and 0 or gap / expected:norm("fro")
end

local function size_of(A)
  return A:double():norm("fro")
end

local function inverse_of(A)
  return precise.solve(A, smt.eye(A:size(1))).x
end

local function condition(A)
  local largest, smallest = judge.singular_values(A)
  return largest / smallest
end

--- Each takes a matrix, and returns an error and its bound. `even_warned` holds it to that anyway.
local checks = {}

local function check(name, orders, shapes, run, even_warned)
  checks[#checks + 1] = { name = name, orders = orders, shapes = shapes, run = run, even_warned = even_warned }
end

check("products", LARGE, "any", function(A)
  local x = smt.randn(A:size(2))
  local gap = precise.residual(A, x, A * x):norm()
  return gap, 20 * epsilon(A) * math.max(size_of(A), A:double():norm(1)) * x:norm()
end, true)

check("solve", LARGE, "square", function(A)
  local b = smt.randn(A:size(1))
  local x = A:solve(b)
  return judge.backward_error(A, x, b), A:isa("single") and 2 * epsilon(A) or 2e-15
end, true)

check("consistent solves", LARGE, "square", function(A)
  A = A:double()
  local b = A * smt.vector(A:size(2), function(i) return math.cos(i / 9) end)
  local x, info = A:solve(b)
  local residual = b:norm() > 0 and judge.residual(A, x, b) or 0
  expect.at_most(2 * info.residual + 1e-10, residual < 1e-7 and residual or 0, "against info.residual")
  local within_reach = info.method ~= "triangular" and judge.residual(A, judge.lu(A, b).x, b) < 1e-10
  return residual, within_reach and 1e-10 or math.huge
end, true)

check("right division", MEDIUM, "square", function(A)
  local b = smt.randn(1, A:size(1))
  A = A:length() == 1 and A:nnz() == 0 and A + 1 or A -- a scalar zero divides as in IEEE arithmetic
  return judge.backward_error(A:transpose(), (b / A):transpose(), b:transpose()), math.max(2e-15, 2 * epsilon(A))
end, true)

check("least squares", SMALL, "any", function(A)
  local b, damp = smt.randn(A:size(1)), math.random(2) == 1 and 0 or size_of(A) * 10 ^ -math.random(6)
  local x = A:solve(b, { damp = damp })
  local scale, m, n = size_of(A), A:size()
  local K = A:double():full() / scale
  -- The augmented system [a I, K; K^H, -(d^2 / a) I], whose a makes tall and wide the same to solve.
  local top, bottom = m >= n and 1 or (damp / scale) ^ 2, m >= n and (damp / scale) ^ 2 or 1
  local M = smt.matrix(m + n, m + n, function(i, j)
    return i <= m and j > m and K(i, j - m) or i > m and j <= m and smt.complex(K(j, i - m)):conj()
      or i ~= j and 0 or i <= m and top or -bottom
  end)
  local exact = precise.solve(M, smt.zeros(m + n):set(smt.range(1, m), b)).x(smt.range(m + 1, m + n)) / scale
  local largest, smallest = judge.singular_values(K)
  local kappa = largest / math.sqrt(smallest ^ 2 + (damp / scale) ^ 2)
  local residual = (b - A:double() * exact):norm() / (scale * largest * exact:norm())
  return distance(exact, x), epsilon(A) + 1e-14 * kappa * (1 + kappa * residual)
end)

local METHODS = { "levinson", "pivoted", "superfast", "doubling", "hierarchical", "banded", "triangular", "seminormal",
  "iterative", "spectrum", "diagonal", "kronecker", "factors", "update", "submatrix", "autoregression", "kalman",
  "skeleton", "dense" }

--- The worst measure of an answer by any method. One that is asked for by name may refuse.
local function worst_by_name(A, b, damp, measure)
  local worst, culprit = 0, nil
  for _, method in ipairs(METHODS) do
    local solved, x = pcall(A.solve, A, b, { method = method, damp = damp })
    assert(solved or x:find("does not apply") or x:find("failed on") or x:find("singular") or x:find("definite")
      or x:find("rank deficient") or x:find("convergence") or x:find("overflows"), x)
    local error = solved and measure(x) or 0
    if error > worst or error ~= error then
      worst, culprit = error, method
    end
  end
  expect.at_most(1, worst, culprit)
  return worst, 1
end

check("every method, by name", { 3, 25, 70, 140, 300, 520 }, "square", function(A)
  local b = smt.randn(A:size(1))
  return worst_by_name(A, b, 0, function(x)
    return judge.backward_error(A, x, b) / (A:isa("single") and 2 * epsilon(A) or 2e-15)
  end)
end, true)

check("every method of least squares, by name", { 3, 25, 70, 200 }, "any", function(A)
  local scale = math.max(size_of(A), 1e-300)
  local b, K, damp = smt.randn(A:size(1)), A:double():full() / scale, math.random(3) == 1 and 0 or 10 ^ -math.random(5)
  return worst_by_name(A, b, damp * scale, function(x)
    x = x:double() * scale
    local gradient = K:ctranspose() * precise.residual(K, x, b) - x * damp ^ 2
    return gradient:norm() / (math.max(1e-13, 4 * epsilon(A)) * (x:norm() + b:norm()))
  end)
end, true)

check("solves with a given preconditioner", MEDIUM, "square", function(A)
  local b, name = smt.randn(A:size(1)), ({ "optimal", "superoptimal" })[math.random(2)]
  local x = A:solve(b, { precond = smt.precond(name, A) })
  return judge.backward_error(A, x, b), A:isa("single") and 2 * epsilon(A) or 2e-15
end, true)

check("cross-validation", SMALL, "any", function(A)
  local b = A:double() * smt.randn(A:size(2)) + smt.randn(A:size(1)) * size_of(A) / 100
  local x, info = A:solve(b, { damp = "gcv" })
  local values, U, V = A:double():full():svd { vectors = true }
  local exact = V * (U:ctranspose() * b):rdivide(values + (values / info.damp + 1e-100):ldivide(info.damp))
  return distance(exact, x), math.max(1e-13, 4 * epsilon(A)) * (1 + values[1] / math.max(info.damp,
    values[#values])) ^ 2
end)

check("rank", MEDIUM, "any", function(A)
  local values = judge.all_singular_values(A)
  local cutoff = A:length() * epsilon(A) * values[1]
  local rank = A:rank()
  return math.max(values:gt(4 * cutoff):nnz() - rank, rank - values:gt(cutoff / 8):nnz()), 0
end)

check("estimates of logdet", { 65, 100, 257 }, "covariance", function(A)
  local B = A:double() + smt.eye(#A) * (size_of(A) / 100)
  local estimate, _, error = B:logdet { probes = 16 }
  return math.abs(estimate - B:full():logdet()), 6 * error + 0.01
end)

check("inv", SMALL, "square", function(A)
  local X = A:inv()
  local exact = inverse_of(A)
  return distance(exact, X) + (X:diag() - exact:diag()):norm() / exact:norm("fro"),
    2 * epsilon(A) + 1e-14 * condition(A)
end)

check("logdet", MEDIUM, "square", function(A)
  local logarithm, phase = A:logdet()
  local exact = precise.solve(A)
  if logarithm == -math.huge then -- the reference's pivots of a singular matrix are its roundings
    return exact.spread, 1e-28
  end
  return math.abs(logarithm - exact.logdet) + (exact.phase - phase):abs(), 0.01
end)

check("cond", SMALL, "square", function(A)
  local p = ({ 2, 1, "fro" })[math.random(3)]
  local found, solved = A:cond(p), precise.solve(A, smt.eye(A:size(1)))
  if found == math.huge then
    return A:nnz() > 0 and solved.spread or 0, 1e-28
  end
  local exact = A:double():full():norm(p) * solved.x:norm(p)
  return math.abs(found / exact - 1), 1e-14 * (1 + exact)
end)

check("norm", LARGE, "any", function(A)
  local exact = A:nnz() > 0 and judge.singular_values(A) or 0
  return math.abs(A:norm() - exact), math.max(1e-8, epsilon(A)) * exact
end)

check("chol", MEDIUM, "square", function(A)
  local L = A:chol()
  A = A:isa("single") and A or (A:full() + A:full():ctranspose()) / 2
  return precise.residual(L, L:ctranspose(), A):norm("fro"), 4 * (A:size(1) + 4) * epsilon(A) * size_of(A)
end, true)

check("eig", SMALL, "square", function(A)
  local values, V = A:eig { vectors = true }
  local gap = precise.residual(A, V, V:double() * values:double():diag()):norm("fro")
  return gap, 100 * (A:size(1) + 4) * epsilon(A) * size_of(A)
end)

check("square roots", SMALL, "square", function(A)
  local R = A ^ 0.5
  return precise.residual(R, R, A):norm("fro"), math.max(1e-6, 100 * epsilon(A)) * size_of(R) ^ 2
end)

check("whole powers", SMALL, "square", function(A)
  local B = A / math.max(size_of(A), 1e-300)
  return (precise.product(precise.product(B, B), B) - (B ^ 3):double():full()):norm("fro"), 100 * epsilon(A)
end, true)

check("exponentials", SMALL, "square", function(A)
  local B = (A:double() / math.max(size_of(A), 1e-300)):full()
  local term, sum = smt.eye(A:size(1)):full(), smt.eye(A:size(1)):full()
  for k = 1, 20 do
    term = precise.product(B, term) * math.log(2) / k
    sum = sum + term
  end
  return distance(sum, 2 ^ (A / math.max(size_of(A), 1e-300))), 100 * epsilon(A)
end)

check("fft", SMALL, "any", function(A)
  local F = samples.to_smt(reference.fourier(A:size(1)), "complex")
  return distance(precise.product(F, A), smt.fft(A, nil, 1)), 20 * epsilon(A)
end, true)

check("sums and traces", MEDIUM, "square", function(A)
  local ones = smt.ones(1, A:size(1))
  local gap = (precise.product(ones, A) - A:sum(1)):norm() + (precise.product(ones, A:full():diag()) - A:trace()):norm()
  return gap, 8 * A:size(1) * epsilon(A) * size_of(A)
end, true)

check("Krylov methods", MEDIUM, "square", function(A)
  local b, name = smt.randn(A:size(1)), A:ishermitian() and "minres" or "gmres"
  local x = smt[name](A:double(), b, { tol = 1e-8 })
  return judge.residual(A, x, b), 2e-8 + 1e-15 * size_of(A) * x:norm() / b:norm()
end)

check("durbin", MEDIUM, "square", function(A)
  local series = A(":", 1)
  local lags = smt.autocovariance(smt.vector(#series + 1, function(i) return series[i] or 0 end) / size_of(A),
    #series // 2 + 1)
  local found, exact = smt.durbin(lags), precise.durbin(lags)
  return math.abs(found.variance / exact.variance - 1), 1e-3
end)

check("svd", SMALL, "any", function(A)
  local s, U, V = A:svd { vectors = true }
  local gap = precise.residual(A, V, U:double() * s:double():diag()):norm("fro")
  return gap + (s:double() - judge.all_singular_values(A)):norm(), 100 * (A:length() + 4) * epsilon(A) * size_of(A)
end)

check("qr", SMALL, "any", function(A)
  local Q, R = A:qr()
  return precise.residual(Q, R, A):norm("fro"), 20 * (A:length() + 4) * epsilon(A) * size_of(A)
end)

check("pinv", SMALL, "any", function(A)
  local X = A:pinv():full():double()
  return precise.residual(precise.product(A, X), A, A):norm("fro"),
    20 * (A:length() + 4) * epsilon(A) * size_of(A) * (1 + size_of(A) * X:norm("fro"))
end)

check("eigs", LARGE, "Hermitian", function(A)
  A = A:ishermitian() and A or (A + A:ctranspose()) / 2
  local k, all = math.min(3, #A), A:double():full():eig():real():sort()
  local which = ({ "largest", "smallest", all[(#A + 1) // 2] })[math.random(3)]
  local found = A:eigs(k, { which = which }):double()
  local keys = which == "largest" and -all or which == "smallest" and all or (all - which):abs()
  local exact = all(keys:argsort()(smt.range(1, k)))
  if type(which) == "number" then -- a tie may go to either side
    found, exact = (found - which):abs(), (exact - which):abs()
  end
  return (found - exact):norm("inf"), math.max(2e-10, 4 * epsilon(A)) * all:norm("inf")
end)

check("svds", LARGE, "any", function(A)
  local k, exact = math.min(3, A:size()), judge.all_singular_values(A)
  return (A:svds(k):double() - exact(smt.range(1, k))):norm("inf"), math.max(2e-10, 4 * epsilon(A)) * exact[1]
end)

check("least singular values", LARGE, "any", function(A)
  local k, exact = math.min(3, A:size()), judge.all_singular_values(A)
  return (A:svds(k, { which = "smallest" }):double() - exact:flipud()(smt.range(1, k))):norm("inf"),
    math.max(2e-10, 4 * epsilon(A)) * exact[1]
end)

check("funm of any matrix", MEDIUM, "square", function(A)
  local B, b = A * (10 ^ math.random(0, 2) / math.max(size_of(A), 1e-300)), smt.randn(A:size(1))
  local small, exact = B:double():full() / 64, b
  for _ = 1, 64 do
    local term = exact
    for k = 1, 22 do
      term = small * term / k
      exact = exact + term
    end
  end
  if A:isa("single") and exact:norm() > 1e36 then
    return 0, 0
  end
  return (B:funm("exp", b):double() - exact):norm(),
    math.max(1e-10, 2 * epsilon(A)) * B:double():full():expm():norm() * b:norm()
end)

check("funm of a covariance", LARGE, "Hermitian", function(A)
  A = A:ishermitian() and A or (A + A:ctranspose()) / 2
  local name, b = ({ "sqrt", "invsqrt", "log" })[math.random(3)], smt.randn(#A)
  local x, K = A:funm(name, b):double(), A:double():full()
  local values, V = ((K + K:ctranspose()) / 2):eig { vectors = true }
  values = name == "log" and values:log() or values:clip(0, math.huge):power(name == "sqrt" and 0.5 or -0.5)
  return (x - V * (V:ctranspose() * b):times(values)):norm(),
    math.max(2e-10, 2 * epsilon(A)) * values:norm("inf") * b:norm()
end)

check("high powers", SMALL, "square", function(A)
  local B = A / math.max(size_of(A), 1e-300)
  local exact = B:double():full()
  for _ = 2, 7 do
    exact = precise.product(B, exact)
  end
  return ((B ^ 7):full():double() - exact):norm("fro"), 1e-6 * exact:norm("fro") + (A:isa("single") and 1e-44 or 0)
end)

check("expm", SMALL, "square", function(A)
  local B = A * (10 ^ math.random(0, 2) / math.max(size_of(A), 1e-300) / 2)
  local small, term, sum = B:double():full() / 64, smt.eye(A:size(1)):full(), smt.eye(A:size(1)):full()
  for k = 1, 24 do
    term = precise.product(small, term) / k
    sum = sum + term
  end
  for _ = 1, 6 do
    sum = precise.product(sum, sum)
  end
  return distance(sum, B:expm()), 1e-6
end)

check("loglik", { 1, 2, 17, 64, 65, 100, 135, 150 }, "covariance", function(A)
  local y = (A:double() * smt.randn(#A)):full() / math.sqrt(size_of(A))
  y:set(smt.rand(#A):lt(({ 0, 0.05, 0.6 })[math.random(3)]):find(), 0 / 0)
  local value, seen = A:loglik(y), y:isnan():eq(0):find()
  local exact = precise.solve(A:double():full()(seen, seen), y(seen))
  return math.abs(value + (exact.logdet + y(seen):dot(exact.x:real()) + #seen * math.log(2 * math.pi)) / 2),
    math.max(0.01, 1e-6 * math.abs(value))
end)

check("the gradients of loglik", { 2, 17, 65, 150, 500 }, "covariance", function(A)
  local column = A(":", 1):double():full() / math.max(size_of(A), 1e-300)
  local T = smt.toeplitz(column:set(1, 2 * column:norm(1) * 10 ^ -math.random(0, 3) + column[1]))
  local y, noise = smt.randn(#T), ({ 0, smt.rand(#T) * column[1] })[math.random(2)]
  y:set(smt.rand(#T):lt(({ 0, 0.05, 0.6 })[math.random(3)]):find(), 0 / 0):set(1, 1)
  local seen, _, gradient = y:isnan():eq(0):find(), T:loglik(y, { gradient = true, noise = noise })
  local inverse = (T:full() + smt.diagonal(smt.zeros(#T) + noise))(seen, seen):inv()
  local z, G = inverse * y(seen), smt.zeros(#T, #T)
  G:set(seen, seen, z * z:transpose() - inverse)
  local exact = smt.vector(#T, function(k) return G:diag(k - 1):sum() / (k == 1 and 2 or 1) end)
  return distance(exact, gradient), 1e-6
end)


check("conv with a fill value", LARGE, "any", function(A)
  local a, b = smt.vcat(A(":", 1):full(), smt.randn(2000) * size_of(A)), A(1, ":"):full():transpose()
  a, b = a / math.max(size_of(A), 1e-300), b / math.max(size_of(A), 1e-300)
  local clean, far = smt.conv(a:double(), b:double(), "full", { method = "direct" })(":"), smt.range(1, #a - 1)
  local gap = (smt.conv(a:copy():set(#a, 9.97e36), b)(":")(far) - clean(far)):norm()
  return gap, 40 * epsilon(A) * (a:norm(1) * b:norm() + a:norm() * b:norm(1))
end, true)

check("predict", { 5, 17, 64, 65, 100, 135 }, "covariance", function(A)
  local K, noise = A:double():full() / size_of(A), (1 + smt.rand(#A)) * 10 ^ -math.random(2, 9)
  local y = (K * smt.randn(#A) + noise:sqrt():times(smt.randn(#A))):set(smt.rand(#A):lt(0.2):find(), 0 / 0):set(1, 1)
  local seen = y:isnan():eq(0):find()
  local mean, variance = A:predict(y * math.sqrt(size_of(A)), { noise = noise * size_of(A) })
  local solved = precise.solve(K(seen, seen) + noise(seen):diag(), smt.hcat(y(seen), K(seen, ":"))).x:real()
  local exact = K:diag() - K(seen, ":"):times(solved(":", smt.range(2, -1))):sum(1):transpose()
  return (mean:double() / math.sqrt(size_of(A)) - precise.product(K(":", seen),
    solved(":", 1))):norm("inf") / y(seen):norm("inf")
    + (variance:double() / size_of(A) - exact):norm("inf"), 2e-6
end)

--- Along each eigenvector the draws have that eigenvalue as their variance, to the rounding of the entries.
check("sample", MEDIUM, "covariance", function(A)
  local values, V = A:double():full():eig { vectors = true }
  local variances = (V:transpose() * A:sample(400):double()):power(2):mean(2)
  local allowed = 0.5 * values:abs() + 16 * epsilon(A) * size_of(A) / math.sqrt(#A) + 200 * 2 ^ -52 * values:max()
  return ((values - variances):abs() - allowed):max(), 0
end)

check("conv, xcorr and filter", LARGE, "any", function(A)
  local a, b = A(":", 1):full(), A(1, ":"):full():transpose() / math.max(size_of(A), 1e-300)
  local exact = precise.product(smt.toeplitz(smt.vcat(a, smt.zeros(#b - 1)), smt.zeros(#b):set(1, a[1])), b)
  local gap = (smt.conv(a, b)(":") - exact):norm() + (smt.filter(b, 1, a) - exact(smt.range(1, #a))):norm()
    + math.abs(smt.xcorr(a, b:flipud():conj()):norm() - exact:norm())
  return gap, 40 * epsilon(A) * (a:norm(1) * b:norm() + a:norm() * b:norm(1))
end, true)

local CLEAR_ERRORS = { "singular", "rank deficient", "positive definite", "overflows", "underflows", "not finite",
  "does not exist", "indefinite" }

local function is_clear(message)
  for _, fragment in ipairs(CLEAR_ERRORS) do
    if message:find(fragment, 1, true) and not message:find("is above") then
      return true
    end
  end
  return false
end

--- What is wrong with one case, if anything; and whether it had an answer with no warning.
local function fault_of(each, A, easy)
  local ran, error, bound = pcall(each.run, A)
  local warnings = expect.warnings()
  if not ran then
    local blames_rank = error:find("is singular") or error:find("rank deficient")
    return (not is_clear(error) or blames_rank and #A < 200 and condition(A) < 1e-3 / epsilon(A)
      or easy and each.name ~= "chol") and error
  elseif warnings ~= "" and easy then
    return warnings
  end
  local within = error <= bound
  return (warnings == "" or each.even_warned) and not within and ("%.2g is above %.2g"):format(error, bound),
    warnings == ""
end

describe("on hard matrices, right, warned or refused:", function()
  for _, each in ipairs(checks) do
    it(each.name, function()
      local faults, answers = {}, 0
      for case = 2 * SEED + 1, 2 * (SEED + CASES) do
        math.randomseed((case + 1) // 2, #each.name)
        smt.seed((case + 1) // 2)
        local n = each.orders[math.random(#each.orders)]
        local A, label, easy = hard.draw(each.shapes == "any" and math.random(2 * n) or n, n, case % 2 == 0,
          each.shapes == "covariance" and "real" or each.shapes == "Hermitian")
        local fault, answered = fault_of(each, A, easy)
        answers = answers + (answered and 1 or 0)
        faults[#faults + 1] = fault and ("case %d, %s: %s"):format(case, label, fault) or nil
      end
      assert(#faults == 0, #faults .. " faults\n" .. table.concat(faults, "\n"))
      local least = ANSWERED[each.name] or ANSWERED.others
      assert(answers >= least * 2 * CASES, ("only %d of %d cases got an answer alone"):format(answers, 2 * CASES))
    end)
  end
end)
