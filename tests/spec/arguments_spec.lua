-- No function drops an argument silently.
local compat = require "smt.compat"
local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

--- The most arguments that the manual shows for each function and method; false for any number.
local function documented_counts()
  local counts = {}
  for line in (require "smt.manual.functions" .. require "smt.manual.methods"):gmatch("\n= ([^\n]*)") do
    for owner, name, list in line:gsub(" ?%b{}", "(options)"):gmatch("(%a+[.:])([%w_]+) ?(%b())") do
      local count = select(2, list:gsub(",", "")) + (list == "()" and 0 or 1) + (owner:find(":") and 1 or 0)
      local key = (owner:find(":") and "A:" or owner) .. name
      counts[key] = counts[key] ~= false and not list:find("...", 1, true) and math.max(counts[key] or 0, count)
    end
  end
  return counts
end

--- Forms of Matlab's that the manual leaves to its page on Matlab, and short forms of an entry.
local FURTHER = { ["A:sum"] = 3, ["A:prod"] = 3, ["A:max"] = 3, ["A:min"] = 3, ["A:mean"] = 3, ["A:var"] = 3,
  ["A:std"] = 3, ["smt.minres"] = 3, ["smt.gmres"] = 3, ["smt.lsqr"] = 3, ["A:set"] = false, ["smt.tutorial"] = false }

local function call_with(count, f)
  local values = {}
  for k = 1, count do
    values[k] = k + 0.5
  end
  expect.output(function() pcall(f, table.unpack(values)) end)
  return expect.warnings():find("extra argument") ~= nil
end

describe("one argument too many", function()
  it("brings a warning from every function and method", function()
    local counts, checked = documented_counts(), 0
    for prefix, functions in pairs { ["smt."] = smt, ["A:"] = smt.methods("dense"), ["plot."] = smt.plot } do
      for name, f in pairs(functions) do
        local count = FURTHER[prefix .. name]
        count = count == nil and counts[prefix .. name] or count
        assert(count ~= nil or type(f) ~= "function" or counts[prefix .. name] == false, prefix .. name)
        if count then
          assert(call_with(count + 1, f), prefix .. name .. " drops an argument")
          assert(not call_with(count, f) or count > 2 or name == "logdet", prefix .. name .. " warns too soon")
          checked = checked + 1
        end
      end
    end
    assert.is_true(checked > 140)
    for name, f in pairs(compat) do
      assert(name == "smtgallery" or call_with(9, f), name)
    end
    assert.is_true(call_with(2, smt.i.abs))
  end)

  it("brings one from the shorter forms too", function()
    local A = smt.gallery("tkms", 4)
    for _, call in ipairs { { A.expm, A, 0.5 }, { smt.vector, { 1 }, 2 }, { smt.matrix, A, 4, 4 }, { A.sum, A, 1, 2 },
      { A.round, A, nil, "significant" }, { smt.gallery, "tkms", 3, 0.5, 7 }, { smt.precond, "optimal", A, 7 } } do
      call[1](table.unpack(call, 2, 5))
      expect.warning("extra argument")
    end
    expect.failure(function() smt.ones(2, 2):set(1, 1, 1, 1) end, "give rows")
  end)

  it("stays silent if Lua only passed it on from another call", function()
    local T, b = smt.gallery("tkms", 4), smt.ones(4)
    expect.near(b * 3 * math.log(0.75), b:times(T:logdet()))
    expect.near(b * T:loglik(b), b:times(T:loglik(b, { gradient = true })))
    assert.equal(4, #smt.circulant(T:eig { vectors = true }))
    assert.equal(4, #smt.diagonal(compat.pcg(T, b)))
    smt.seed(T:size())
    smt.precond("optimal", smt.gallery("gaussian", 4))
    smt.seed(T:size(1), 5)
    expect.warning("extra argument")
  end)
end)

describe("a function that has gained options", function()
  it("still takes anything else in their place for an extra argument", function()
    local T = smt.gallery("tkms", 4)
    for _, run in ipairs { function(x) return T:logdet(x) end, function(x) return #T:sample(1, x) end,
      function(x) return smt.conv({ 1, 2 }, { 3 }, "full", x) end, function(x) return smt.toeplitz2(2, 2, 2, x) end,
      function(x) return smt.autocovariance({ 1, 2, 4 }, 1, x) end } do
      assert.is_true(run(nil) == run(5))
      expect.warning("extra argument")
    end
  end)
end)
