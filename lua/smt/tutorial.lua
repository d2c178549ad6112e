-- smt.tutorial: a tour of the toolbox. Each step's code is shown, then run.
local core = require "smt.core"
local smt = require "smt"

local steps = {
  { "A circulant matrix is given by its first column, and stores only that.", [[
C = smt.circulant { 1, 2, 3, 4 }
print(C)]] },
  { "Its eigenvalues are the Fourier transform of that column.", [[
print(C.ev)]] },
  { "Sums, products, powers and inverses of circulants are circulants.", [[
print((C * C + 2 * C).type)
print(C:inv())]] },
  { "A Toeplitz matrix is given by its first column and its first row.", [[
T = smt.toeplitz({ 4, 5, 6, 7 }, { 4, 3, 2, 1 })
print(T)]] },
  { "Indexing by ranges keeps the structure. A list gives a dense matrix.", [[
print(T[2][1], T(-1, 1))
print(T(smt.range(1, 2), smt.range(2, 4)).type, T({ 1, 4 }, ":").type)]] },
  { "The gallery has test matrices. This one would take 200 MB in full.", [[
T = smt.gallery("gaussian", 5000)
b = T * smt.ones(5000)
print(b:norm())]] },
  { "A circulant preconditioner makes conjugate gradients converge in a few steps.", [[
x, plain = smt.pcg(T, b)
x, fast = smt.pcg(T, b, { precond = smt.precond("strang", T) })
print(plain.iterations, fast.iterations)]] },
  { "A direct solve picks its algorithm, and checks its answer.", [[
x, info = T:solve(b)
print(info.method, info.backward_error, info.rcond)]] },
  { "Everything has an entry in the manual.", [[
smt.help("logdet")]] },
}

---@param ... any
local function show(...)
  local words = table.pack(...)
  for k = 1, words.n do
    words[k] = tostring(words[k])
  end
  core.print(table.concat(words, "\t"))
end

local function run()
  local variables = { smt = smt, print = show }
  for number, step in ipairs(steps) do
    local lesson, code = table.unpack(step)
    show(string.format("\n%d. %s\n\n> %s", number, lesson, string.gsub(code, "\n", "\n> ")))
    assert(load(code, "=tutorial", "t", variables))()
    if number < #steps and not core.pause() then
      return
    end
  end
end

return { run = run }
