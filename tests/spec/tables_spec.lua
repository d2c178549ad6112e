-- Delimited text as other programs write it: headers, labels, gaps and marks.
local expect = require "tests.support.expect"
local files = require "tests.support.files"
local smt = require "smt"

expect.isolate(before_each, after_each)
teardown(files.clean)

local read, refuses, GAP = files.read, files.refuses, -99

--- Each case is the text with " / " between its lines, the options, and the entries.
local function check(cases)
  for _, case in ipairs(cases) do
    local text, options, wanted = case[1]:gsub(" / ", "\n"), case[2], smt.matrix(case[3])
    local A = read(text, options)
    expect.near(wanted, A:maximum(GAP), 0, case[1])
    local info = smt.fileinfo(files.path(), options)
    assert.same({ "text", wanted:size() }, { info.format, info.rows, info.cols })
    assert.equal("", expect.warnings(), case[1])
  end
end

local NAN = { missing = "nan" }

describe("a gap in a table", function()
  it("never closes up silently", function()
    expect.near({ { 1, 1 }, { 3, 3 } }, read("a,b\n1,1\n,\n3,3"))
    expect.warning('the empty row at line 3 was left out, so the rows after close up; missing = "nan"')
    expect.near({ 1, 2, 5 }, read("v\n1\n2\n\n\n5\n\n"))
    expect.warning("2 empty rows from line 4")
  end)

  it("is NaN on request, however it is written", function()
    check {
      { "a,b / 1,1 / , / 3,3", NAN, { { 1, 1 }, { GAP, GAP }, { 3, 3 } } },
      { "a\tb / \t / 1\t2 / \t", NAN, { { GAP, GAP }, { 1, 2 }, { GAP, GAP } } },
      { "v / 1 / 2 /  / 4 / ", NAN, { 1, 2, GAP, 4 } },
      { "v / 1 /  / 3", NAN, { 1, GAP, 3 } },
      { "1 /  / 2 /  / 3", NAN, { 1, 2, 3 } },
      { "a,b / 1,2 / NA,NA / NA,NA / NA,NA", NAN, { { 1, 2 }, { GAP, GAP }, { GAP, GAP }, { GAP, GAP } } },
      { "day,v / " .. ("2020-01-01, / "):rep(500) .. "2020-01-02,7", { column = "v", missing = "nan" },
        smt.vcat(GAP * smt.ones(500), 7) },
      { "a;b / " .. ("NA;NA / "):rep(500) .. "1;2", NAN, smt.vcat(GAP * smt.ones(500, 2), { { 1, 2 } }) },
      { "1,2 / 3,4 / , / ,", nil, { { 1, 2 }, { 3, 4 } } },
    }
    for _, gap in ipairs { "", "NA", ".", "***", "n/a", "#N/A", "-", "?", "NULL", '""' } do
      check {
        { ("t,v / 1,%s / 2,5 / 3,%s"):format(gap, gap), NAN, { { 1, GAP }, { 2, 5 }, { 3, GAP } } },
        { ("%s;1 / 2,5;3"):format(gap), NAN, { { GAP, 1 }, { 2.5, 3 } } },
        { ("%s,1 / 2,3"):format(gap), { column = 2 }, { 1, 3 } },
      }
      refuses(("t,v\n1,%s\n2,5"):format(gap), nil, "line 2, column 2", 'missing = "nan"')
    end
  end)

  it("is not a bound, a price or a word", function()
    for _, value in ipairs { "<0.1", "> 5", "<LOD", "\u{2264}1", "~3", "$4", "ND", "12abc", "trace" } do
      refuses(("v\n%s\n2\n3"):format(value), NAN, "line 2, column 1", "not a number", "skip = 2")
      refuses(("t,v\n%s,%s\n2,3"):format(value, value), { column = "v" }, "line 2, column 2")
    end
    refuses("1,2\n3\n4,5", NAN, "line 2", "too short")
  end)
end)

describe("the header of a table", function()
  it("may hold numbers", function()
    check {
      { '"2020","2021" / 1.5,3', nil, { { 1.5, 3 } } },
      { '"1","2" / "3","4"', nil, { { 1, 2 }, { 3, 4 } } },
      { '"1,5" / 2 / 3', nil, { 1.5, 2, 3 } },
      { "10,20 / 1,2", { header = true }, { { 1, 2 } } },
      { "A title / 10,20,30 / s,m,kg / 1,2,3", { header = true }, { { 1, 2, 3 } } },
      { '"2020","2021" / 1.5,3', { header = false }, { { 2020, 2021 }, { 1.5, 3 } } },
      { "a,b / 1,2", { header = true }, { { 1, 2 } } },
      { "1 2 3 / 7 / 4,5 / 6,7", { skip = 2 }, { { 4, 5 }, { 6, 7 } } },
    }
    refuses("a,b\n1,2", { header = false }, "line 1, column 1")
    refuses("x\r\ny\r\n1\r\nz", { skip = 2 }, "line 4")
  end)

  it("takes a row of units with it", function()
    check {
      { "t,v / s,m/s / 1,2", nil, { { 1, 2 } } },
      { "t,v,r / [s],-,1/s / 1,2,3", nil, { { 1, 2, 3 } } },
      { "day,v / ,mm / 2020-01-01,2", { column = "v" }, { 2 } },
      { "v / (degrees) / 1 / 2", { column = "v" }, { 1, 2 } },
      { "t v / s \u{B0}C / 1 2", { columns = { "v", "t" } }, { { 2, 1 } } },
    }
    assert.same({ "t", "v" }, smt.fileinfo(files.path()).names)
  end)

  it("is warned of when it is a guess", function()
    for text, doubt in pairs { ["2019,2020\n1,3"] = "line 1 may be a header",
      ["0,1,2\n0.5,0.25,1.5"] = "line 1 may be a header", ["v\nbroken\n2"] = "line 2 has no numbers",
      ["Jan 2\nFeb 4 *\nMar 6 *"] = "line 1 has numbers", ["a b\n1 5 6\n2 7 8"] = "column 1 counts the rows" } do
      read(text, { column = text:find("Jan") and 2 })
      expect.warning(doubt)
    end
  end)
end)

describe("row labels", function()
  it("are not data, though they count as a column", function()
    check {
      { ",a / 0,1.5 / 1,2.5", nil, { 1.5, 2.5 } },
      { ",a / 0,1.5 / 1,2.5", { column = 2 }, { 1.5, 2.5 } },
      { ",a / 0,1.5 / 1,2.5", { column = 1 }, { 0, 1 } },
      { ",0 / 0,1.5", nil, { 1.5 } },
      { ",0,1 / 2020-01-01,1,2", nil, { { 1, 2 } } },
      { '"","a","b" / "1",1.5,4 / "2",2.5,5', nil, { { 1.5, 4 }, { 2.5, 5 } } },
      { '"";"2020" / "Rome";1,5', nil, { 1.5 } },
      { '"a" "b" / "1" 1.5 4', { column = "a" }, { 1.5 } },
      { '"a" "b" / "1" 1.5 4', nil, { { 1.5, 4 } } },
      { '"a","b" / "1",1.5,4', { column = "b" }, { 4 } },
      { "a\tb / x\t1\t2 / y\t3\t4", nil, { { 1, 2 }, { 3, 4 } } },
      { "a b / 1 5 6 / 2 7 8", { column = "b" }, { 6, 8 } },
      { "a b / 1 5 6 / 2 7 8", { header = true }, { { 5, 6 }, { 7, 8 } } },
    }
    assert.same({ "a", "b" }, smt.fileinfo(files.holding(",a,b\n0,1,2")).names)
  end)
end)

describe("with chosen columns", function()
  it("the others may hold anything", function()
    check {
      { "1 2 / 3 4 *", { column = 2 }, { 2, 4 } },
      { "1 2 * / 3 4", { column = 2 }, { 2, 4 } },
      { "NA 2 x / 3 4 5", { column = 2, header = false }, { 2, 4 } },
      { "1 2 * / 3 4 P / 5 6", { column = 2 }, { 2, 4, 6 } },
      { 'v,n / 1.5,"1,234" / 2.5,"1,234,567"', { column = "v" }, { 1.5, 2.5 } },
      { "v;n / 1,5;1.234,5 / 2,5;7", { column = 1 }, { 1.5, 2.5 } },
      { "a,b,c / 1,x,3 / 4,y,6", { columns = { "c", 1, "c" } }, { { 3, 1, 3 }, { 6, 4, 6 } } },
      { "1,2,3 / 4,5,6", { columns = smt.range(2, 3) }, { { 2, 3 }, { 5, 6 } } },
    }
    refuses("a b c\n1 2\n3 4 5\n6 7", { column = "b" }, "line 2", "too short")
    refuses("NA 2 x\n3 4 5", { column = 2 }, "line 1", "header = true or false")
    refuses("1;2\n3;4 000", nil, "line 2, column 2", "thousands")
    refuses("1 2\n3 4 *", nil, "line 2, column 3", "option column")
    refuses("name,v,note\na,5,x\nb,1,234,y\nc,6,z", { column = "v" }, "line 3, column 4")
  end)

  it("bad options are refused", function()
    for _, options in ipairs { { columns = {} }, { columns = { 0 } }, { columns = "a" },
      { column = 1, columns = { 1 } },
      { skip = -1 }, { header = 1 }, { missing = "zero" }, { variable = "x" }, { column = "a", header = false },
      { columns = { "a", "c" } }, { columns = { "a", 3 } } } do
      refuses("a,b\n1,2", options)
    end
  end)
end)

describe("a long table", function()
  it("has every number correctly rounded", function()
    local texts = { "9007199254740993", "9007199254740993.0", "9007199254740995e-1", "0.000000000000000000000000001",
      "9999999999999999999e27", "18446744073709551616", "-0.0", "1e23", "8.5e-27", "2.2250738585072011e-308" }
    for k = #texts + 1, 60000 do
      local x = math.random() * 10.0 ^ math.random(-30, 30)
      local tie = ("%d5"):format((1 << 52) + math.random(1 << 50)) -- half way between two doubles, once divided by 10
      texts[k] = k % 4 == 0 and tie .. "e-1" or k % 4 == 1 and ("%.18e"):format(-x)
        or ("%." .. math.random(19) .. "g"):format(x)
    end
    local A = read(table.concat(texts, "\n"))
    for k, text in ipairs(texts) do
      assert(string.pack("d", A[k]) == string.pack("d", tonumber(text:find("[.e]") and text or text .. ".0")), text)
    end
  end)

  it("is the same across the pieces in which it is read", function()
    local lines, count = { "note,v" }, 30000
    for k = 1, count do
      lines[k + 1] = (k % 3 == 0 and '"two\r\n7,lin\u{E9}s",%d' or "\u{1F600},%d"):format(k)
    end
    lines[count // 2] = ("x"):rep(400000) .. lines[count // 2]:match(",%d+$")
    local text = table.concat(lines, "\r\n")
    local wide = text:gsub("\u{1F600}", "\u{D83D}\u{DE00}"):gsub(utf8.charpattern, function(letter)
      return string.pack("<I2", utf8.codepoint(letter, 1, 1, true))
    end)
    for _, bytes in ipairs { text, wide } do
      expect.near(smt.range(1, count), read(bytes, { column = "v" }), 0)
    end
    refuses(text .. "\r\nlast,oops", { column = 2 }, ("line %d,"):format(count + count // 3 + 2))
  end)

  it("may have remarks of many lines, whatever its delimiter", function()
    for _, delimiter in ipairs { ",", ";", "\t", "|", " " } do
      for breaks = 1, 8 do
        local row = ('1,"%send",2\n'):format(("some text\n"):rep(breaks))
        local text = ("v,note,w\n" .. row:rep(2000)):gsub(",", delimiter)
        expect.near(2 * smt.ones(2000), read(text, { column = "w" }), 0)
      end
    end
  end)

  it("may be wide, under a long preamble", function()
    local preamble, row = ("gain,1.5\n"):rep(30), ("7,"):rep(5999) .. "7\n"
    expect.near(7 * smt.ones(40, 6000), read(preamble .. row:rep(40)), 0)
  end)

  it("needs no room for its text, reports progress and can be cancelled", function()
    local path = files.holding(("0.12345678901234567,a long remark that nobody reads\n"):rep(100000))
    collectgarbage()
    smt.config { max_memory = smt.memory() + 1500000 }
    assert.equal(100000, #smt.read(path, { column = 1 }))
    smt.config { progress = function() return false end }
    expect.failure(function() smt.read(path, { column = 1 }) end, "cancelled")
  end)
end)

describe("a line that is not read as data", function()
  it("is a header only if its names line up with the fields", function()
    check {
      { "Time (s)  Volt  Amp / 0.1  20.5  3", { column = "Volt" }, { 20.5 } },
      { "Time (s)  Volt  Amp / 0.1  20.5  3", { column = "Time (s)" }, { 0.1 } },
      { "Year #day Vol / 2001 7 3.5", { columns = { "#day", "Vol" } }, { { 7, 3.5 } } },
      { "Time (s) Volt Amp / 0.1 20.5 3", nil, { { 0.1, 20.5, 3 } } },
    }
    assert.is_nil(smt.fileinfo(files.path()).names)
    refuses("Time (s) Volt Amp\n0.1 20.5 3", { column = "Volt" }, "line 1", "more fields")
    refuses("# Time (s) Volt Amp\n0.1 20.5 3", { column = "Volt" }, "line 1", "more fields")
  end)

  it("brings a warning if it has the shape of a row", function()
    for _, case in ipairs {
      { "date,x / 1/1/2024,1.5 / ########,2.5 / 1/3/2024,3.5", { column = "x" }, { 1.5, 3.5 }, "line 3 has the shape" },
      { "1 2 / 5 6 / %3 4", nil, { { 1, 2 }, { 5, 6 } }, "line 3 has the shape" },
      { "month,flow / Jan,dry / Feb,13.25", { column = "flow" }, { 13.25 }, "line 2 was passed over" },
      { "flow / dry / 13.25", nil, { 13.25 }, "line 2 was passed over" },
      { "0,1,2 / 4.0,1.0,0.0", nil, { { 0, 1, 2 }, { 4, 1, 0 } }, "line 1 may be a header" },
    } do
      expect.near(smt.matrix(case[3]), read(case[1]:gsub(" / ", "\n"), case[2]), 0)
      expect.warning(case[4])
    end
    check { { "1 2 / # 3 4 / ####### / 5 6", nil, { { 1, 2 }, { 5, 6 } } } }
    refuses("[-inf]\n-26.0", nil, "line 1", "not a number")
    refuses("month,flow\nJan,dry\nFeb,13.25", { column = "flow", units = 0 }, "line 2", "not a number")
  end)

  it("is passed over as units on request, whatever it holds", function()
    check {
      { "a,b / 1,1 / 3,4", { units = 1, column = "b" }, { 4 } },
      { "a,b / furlongs,fortnights / 3,4", { units = 1, column = "b" }, { 4 } },
      { "a,b / furlongs,fortnights / s,m / 3,4", { units = 2 }, { { 3, 4 } } },
    }
    assert.same({ "a", "b" }, smt.fileinfo(files.path(), { units = 2 }).names)
  end)
end)

describe("fill values", function()
  it("are read as NaN, with the usual gaps", function()
    check {
      { "1,-999 / -999.0,NA / 3,4", { missing = -999 }, { { 1, GAP }, { GAP, GAP }, { 3, 4 } } },
      { "month,flow / Jan,dry / Feb,13.25 / Mar,9999 / Apr,no data", { column = "flow",
        missing = { "dry", 9999, "no data" } }, { GAP, 13.25, GAP, GAP } },
    }
    refuses("1\n2\ndr\n", { missing = { "dry" } }, "line 3")
    refuses("1", { missing = { true } }, "missing must be")
    smt.write(files.path(".npy"), smt.vector { 9.97e36, 1 / 0, 2 }:single())
    local x = smt.read(files.path(".npy"), { missing = 9.97e36 })
    assert(x:isa("single") and x[1] ~= x[1] and x[2] == 1 / 0 and x[3] == 2)
  end)
end)

describe("the advice about a table", function()
  -- Each has the text, the options, the advice, and what following it gives. That is the advice itself
  -- as options, unless other options or another text come last.
  local CASES = {
    { "site\tflow / 15s\t8s / A1\t3640", { column = "flow" }, "units = 1", { 3640 } },
    { "# USGS / a\tb / 5s\t8s / 1\t3640", {}, "units = 1", { { 1, 3640 } } },
    { "month,flow / Jan,dry / Feb,13.25", { column = "flow" }, "units = 1", { 13.25 } },
    { "v / 12abc / 2", {}, "skip = 2", { 2 } },
    { "A = /  /    1.0e+03 * /  / 1.2000 0.0010 0.0020", {}, "skip = 3", { { 1.2, 0.001, 0.002 } } },
    { "1 / 2 / <0.1", {}, 'missing = { "<0.1" }', { 1, 2, GAP } },
    { "1,2 / 3,", {}, 'missing = "nan"', { { 1, 2 }, { 3, GAP } } },
    { "1,2 / , / 3,4", {}, 'missing = "nan"', { { 1, 2 }, { GAP, GAP }, { 3, 4 } } },
    { "1,234\t5 / 6\t7", {}, 'decimal = ","', { { 1.234, 5 }, { 6, 7 } } },
    { "v / 1,5 / 2,5", {}, 'decimal = ","', { 1.5, 2.5 } },
    { "v / 1,5 / 2,5", {}, 'delimiter = ","', { { 1, 5 }, { 2, 5 } } },
    { "NA 2 x / 3 4 5", { column = 2 }, "header = true", { 4 } },
    { "a b / 1 5 6 / 2 7 8", {}, "header = true", { { 5, 6 }, { 7, 8 } } },
    { "alpha,beta / gamma,delta / 1,2", {}, "header = true", { { 1, 2 } } },
    { "0,1,2 / 4.0,1.0,0.0", {}, "option header", { { 4, 1, 0 } }, { header = true } },
    { "1 2 / 3 4 *", {}, "option column", { 2, 4 }, { column = 2 } },
    { "a,a / 1,2", { column = "a" }, "give its number", { 2 }, { column = 2 } },
    { "t (s) U / 1 2", { column = "U" }, "column's number", { 2 }, { column = 2, delimiter = " " } },
    { "1;2 / 3;4 000", {}, "without them", { { 1, 2 }, { 3, 4000 } }, "1;2 / 3;4000" },
    { "1 / 2 / the end", {}, "start with #", { 1, 2 }, "1 / 2 / #the end" },
    { "1,2 / #3,4", {}, "a space after", { { 1, 2 } }, "1,2 / # 3,4" },
    { "1.5;2 / 3,5;4", {}, "decimal mark", { { 1.5, 2 }, { 3.5, 4 } }, "1.5;2 / 3.5;4" },
    { "1 / 2,5 / 3,5", {}, "options delimiter and decimal", { 1, 2.5, 3.5 }, { decimal = "," } },
  }
  for _, case in ipairs(CASES) do
    it("works: " .. case[3] .. " for " .. case[1], function()
      local text, options, advice, wanted, remedy = table.unpack(case)
      local ran, problem = pcall(read, (text:gsub(" / ", "\n")), options)
      assert.matches(advice, ran and expect.warnings() or problem, 1, true)
      remedy = remedy or load("return {" .. advice .. "}")()
      for key, value in pairs(type(remedy) == "table" and remedy or {}) do
        options[key] = value
      end
      check { { type(remedy) == "string" and remedy or text, options, wanted } }
    end)
  end
end)

describe("the names of a header", function()
  it("come back, and stay in their own fields", function()
    local names = { "t", "a b", 'x,"y";z', "2020", "NaN", "#n", "\u{B5}m" }
    for _, extension in ipairs { ".csv", ".tsv", ".txt" } do
      smt.write(files.path(extension), smt.ones(2, #names), { names = names })
      assert.same(names, smt.fileinfo(files.path(extension)).names)
      assert(smt.read(files.path(extension)) == smt.ones(2, #names))
    end
  end)

  it("are never formulas or more lines", function()
    smt.write(files.path(), { { 1, 2, 3, 4 } }, { names = { "=1+1", "+a", " -b", "@c" } })
    assert.equal([["'=1+1","'+a","' -b","'@c"]] .. "\n1,2,3,4\n", files.contents(files.path()))
    for _, names in ipairs { { "a\nb" }, { "a\tb" }, { "" }, { 1 }, { "a", "b" }, "a" } do
      expect.failure(function() smt.write(files.path(), { 1 }, { names = names }) end, "smt.write", "name")
    end
  end)
end)
