-- Functions of arrays.
local row = require "tests.bench.rows"
local smt = require "smt"
local timing = require "tests.bench.timing"

local MILLION = 1000000
-- x and y are normal, p is positive, and mask is half zeros. NumPy's slice is copied, as ours is.
for _, pair in ipairs {
  { "x:exp()", "exp(x)" }, { "p:log()", "log(p)" }, { "p:log10()", "log10(p)" }, { "p:sqrt()", "sqrt(p)" },
  { "x:sin()", "sin(x)" }, { "x:cos()", "cos(x)" }, { "x:tan()", "tan(x)" }, { "x:tanh()", "tanh(x)" },
  { "x:abs()", "absolute(x)" }, { "x:floor()", "floor(x)" }, { "x:clip(-1, 1)", "clip(x, -1, 1)" },
  { "x + y", "x + y" }, { "x:rdivide(y)", "x / y" }, { "p:power(1.5)", "p ** 1.5" },
  { "x:maximum(y)", "fmax(x, y)" }, { "x:lt(y)", "x < y" }, { "x:isnan()", "isnan(x)" },
  { "mask:find()", "flatnonzero(mask)" }, { "x:sum()", "x.sum()" }, { "x:mean()", "x.mean()" },
  { "x:var()", "x.var()" }, { "x:std()", "x.std()" }, { "x:max()", "x.max()" }, { "x:argmax()", "x.argmax()" },
  { "x:cumsum()", "x.cumsum()" }, { "x:sign():cumprod()", "sign(x).cumprod()" }, { "x:sort()", "sort(x)" },
  { "x:argsort()", "x.argsort()" }, { "smt.vcat(x, y)", "concatenate((x, y))" },
  { "x(smt.range(2, -2))", "x[1:-1].copy()" }, { "x:flipud()", "x[::-1].copy()" },
  { "smt.linspace(0, 1, #x)", "linspace(0, 1, len(x))" },
} do
  row("array, `" .. pair[1] .. "`", "NumPy", 1.5, function()
    local x = smt.randn(MILLION)
    local work = load("return " .. pair[1], "work", "t",
      { smt = smt, x = x, y = smt.randn(MILLION), p = x:exp(), mask = x:gt(0) })
    return timing.smt(work), timing.scipy("expression", MILLION .. " '" .. pair[2] .. "'")
  end, true)
end
