-- Runs the Lua blocks of each page in order. A comment "--> text" is all that its line prints, apart
-- from spacing; "..." in it stands for anything.
local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function text_of(path)
  local file <close> = assert(io.open(path))
  return file:read("a")
end

local pages = { "README.md" }
for path in text_of("README.md"):gmatch("\n| %[[^%]]*%]%((docs/[%w_]+%.md)%)") do
  pages[#pages + 1] = path
end

local function bears_out(output, claim)
  local pattern = claim:gsub("%s+", " "):gsub("%p", "%%%0"):gsub("%%%.%%%.%%%.", ".*")
  return output ~= nil and output:gsub("%s+", " "):find("^" .. pattern .. " ?$") ~= nil
end

describe("a claim of what a line prints", function()
  it("is borne out by that alone", function()
    assert.same({ true, false, false, false, true }, { bears_out("3\t4", "3 4"), bears_out("13", "3"),
      bears_out("3.5", "3"), bears_out(nil, "3"), bears_out("3.14", "3.1...") })
  end)
end)

describe("the page", function()
  for _, path in ipairs(pages) do
    it(path .. " has code that runs and links that lead somewhere", function()
      local text, printed = text_of(path), {}
      local variables = setmetatable({ smt = smt, print = function(...)
        local words = table.pack(...)
        for k = 1, words.n do
          words[k] = tostring(words[k])
        end
        printed[debug.getinfo(2, "l").currentline] = table.concat(words, " ")
      end }, { __index = _G })
      for code in text:gmatch("```lua\n(.-)```") do
        expect.output(assert(load(code, "=" .. path, "t", variables)))
        local number = 0
        for line in code:gmatch("([^\n]*)\n") do
          number = number + 1
          local claim = line:match("%-%-> (.*)")
          assert(not claim or bears_out(printed[number], claim), ("%s printed %s"):format(line, printed[number]))
        end
        printed = {}
      end
      for target in text:gmatch("%]%(([^)#]+)[^)]*%)") do
        assert(io.open(path:gsub("[^/]*$", "", 1) .. target)):close()
      end
    end)
  end

  for _, page in ipairs { "reference", "gallery" } do
    it(page .. " is what `make docs` would write", function()
      local generated = require("smt.help").markdown(page)
      assert.is_true(text_of("docs/" .. page .. ".md"):sub(-#generated) == generated)
    end)
  end
end)

describe("the type definitions", function()
  it("are what `make docs` would write, and declare every function", function()
    local declared = {}
    for name, text in pairs(require "docs.definitions") do
      assert.is_true(text_of("lua/types/" .. name) == text, name)
      assert(load(text))()
      for owner, member in text:gmatch("\nfunction (%a+)[.:]([%w_]+)") do
        declared[owner .. " " .. member] = true
      end
    end
    for owner, members in pairs { smt = smt, Matrix = smt.methods("dense"), plot = smt.plot } do
      for name, value in pairs(members) do
        assert(declared[owner .. " " .. name] or type(value) ~= "function", name)
      end
    end
  end)
end)
