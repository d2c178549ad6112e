-- Runs the Lua blocks of each page in order. A comment "--> text" must appear in what they print.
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

describe("the page", function()
  for _, path in ipairs(pages) do
    it(path .. " has code that runs and links that lead somewhere", function()
      local text, printed = text_of(path), {}
      local variables = setmetatable({ smt = smt, print = function(...)
        for k = 1, select("#", ...) do
          printed[#printed + 1] = tostring((select(k, ...)))
        end
      end }, { __index = _G })
      for code in text:gmatch("```lua\n(.-)```") do
        expect.output(assert(load(code, "=" .. path, "t", variables)))
        for claim in code:gmatch("%-%-> ([^\n]*)") do
          assert(table.concat(printed, " "):find(claim:gsub("%s+", " "), 1, true), claim .. " is not in "
            .. table.concat(printed, " "))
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
