-- The tables of docs/solvers.md: backward errors judged in long double.
local families = require "tests.support.families"
local judge = require "tests.support.judge"
local smt = require "smt"

local ORDER, DRAWS, LARGE_ORDER = 1000, 5, 32768

local function scipy_solve(T, b)
  local base, paths = os.tmpname(), {}
  for k, array in ipairs { T(":", 1), T(1, ":"), b, b } do
    paths[k] = ("%s-%d.npy"):format(base, k)
    smt.write(paths[k], array * (T:isreal() and 1 or smt.complex(1)))
  end
  local pipe <close> = assert(io.popen('"$SMT_PEER_PYTHON" tests/bench/peers.py file ' .. table.concat(paths, " ")))
  local x = assert(pipe:read("n"), "SciPy did not run") == 1 and smt.read(paths[4])
  for _, path in ipairs { base, table.unpack(paths) } do
    os.remove(path)
  end
  return x
end

smt.config { warnings = false }
print("| matrix | condition | route | smt | smt again | dense LU | SciPy |\n|---|---|---|---|---|---|---|")
for _, family in ipairs(families) do
  local worst, routes = { 0, 0, 0, 0, 0 }, {}
  smt.seed(1)
  for _ = 1, DRAWS do
    local T, b, later = family[2](ORDER), smt.randn(ORDER), smt.randn(ORDER)
    local x, info = T:solve(b)
    local dense, theirs = judge.lu(T, b), scipy_solve(T, b)
    for k, value in ipairs { 1 / dense.rcond, judge.backward_error(T, x, b),
      judge.backward_error(T, T:solve(later), later),
      judge.backward_error(T, dense.x, b), theirs and judge.backward_error(T, theirs, b) or math.huge } do
      worst[k] = math.max(worst[k], value)
    end
    routes[#routes + 1] = not routes[info.method] and info.method or nil
    routes[info.method] = true
  end
  print(("| %s | %.0e | %s | %.0e | %.0e | %.0e | %s |"):format(family[1], worst[1], table.concat(routes, ", "),
    worst[2],
    worst[3], worst[4], worst[5] == math.huge and "refuses" or ("%.0e"):format(worst[5])))
end

print(("\n| matrix | doubling, %d | hierarchical, %d | doubling, %d | hierarchical, %d | auto's route, %d |\n"
  .. "|---|---|---|---|---|---|"):format(ORDER, ORDER, LARGE_ORDER, LARGE_ORDER, LARGE_ORDER))
for _, family in ipairs(families) do
  local cells = { family[1] }
  smt.seed(1)
  for _, n in ipairs { ORDER, LARGE_ORDER } do
    local T, b = family[2](n), smt.randn(n)
    for _, method in ipairs { "doubling", "hierarchical" } do
      local solved, x = pcall(T.solve, 1 * T, b, { method = method })
      cells[#cells + 1] = solved and ("%.0e"):format(judge.toeplitz_backward_error(T, x, b)) or "refuses"
    end
    cells[#cells + 1] = n == LARGE_ORDER and select(2, T:solve(b)).method or nil
  end
  print("| " .. table.concat(cells, " | ") .. " |")
end
