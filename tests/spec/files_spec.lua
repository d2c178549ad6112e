local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local base
setup(function() base = os.tmpname() end)
teardown(function()
  for _, extension in ipairs { "", ".csv", ".tsv", ".txt", ".npy", ".pgm" } do
    os.remove(base .. extension)
  end
end)

local function read(bytes, options, extension)
  local path = base .. (extension or ".csv")
  assert(io.open(path, "wb")):write(bytes):close()
  return smt.read(path, options)
end

local function contents(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read("a")
end

local function refuses(bytes, options, ...)
  expect.failure(function() read(bytes, options) end, "smt.read", ...)
end

local function utf16(order)
  return function(text)
    return (text:gsub(utf8.charpattern, function(letter) return string.pack(order .. "I2", utf8.codepoint(letter)) end))
  end
end

local DIALECTS = { { ",", "." }, { ", ", "." }, { ";", "," }, { ";", "." }, { "\t", "." }, { "\t", "," }, { " ", "." },
  { "   ", "," }, { "|", "." } }
local TITLES = { "", "Measurements\n", "Sunspots, yearly; from 1700\n\n", "# a comment, 1, 2\n% another\n",
  "Run 7 of 9 done\n" }
local ENCODINGS = {
  tostring, function(text) return "\u{FEFF}" .. text end, utf16("<"), utf16(">"),
  function(text) return utf16("<")("\u{FEFF}" .. text) end, function(text) return utf16(">")("\u{FEFF}" .. text) end,
  function(text) return (text:gsub("é", "\xE9")) end,
}

--- The rows as someone might save them, with each habit drawn at random.
local function saved(rows, dialect, title)
  local lines, quote = {}, math.random(4) == 1 and '"' or ""
  for _, row in ipairs(rows) do
    local fields = {}
    for k, field in ipairs(row) do
      fields[k] = quote .. tostring(field):gsub("%.", dialect[2]) .. quote
    end
    lines[#lines + 1] = table.concat(fields, dialect[1])
    lines[#lines + 1] = ({ "", "  ", dialect[1]:rep(#row - 1), "# note" })[math.random(12)]
  end
  local text = title .. table.concat(lines, "\n") .. ("\n"):rep(math.random(0, 2))
  return ENCODINGS[math.random(#ENCODINGS)]((text:gsub("\n", ({ "\n", "\r\n", "\r" })[math.random(3)])))
end

describe("delimited text", function()
  local NUMBERS = { { 1.5, -2, 300 }, { 4, 5.25, -6e-07 }, { 7, 8, 9.5 } }

  it("reads the same however it was saved", function()
    for _, dialect in ipairs(DIALECTS) do
      for _, title in ipairs(TITLES) do
        for _ = 1, 6 do
          local with_header = { { "a", "durée", "c" }, table.unpack(NUMBERS) }
          local dated = { { "day", "durée" }, { "2020-01-01", -2 }, { "2020-01-02", 5.25 }, { "2020-01-03", 8 } }
          for _, case in ipairs { { NUMBERS }, { with_header }, { with_header, "durée" }, { NUMBERS, 2 },
            { dated, "durée" }, { dated, 2 } } do
            local bytes = saved(case[1], dialect, title)
            local ran, A = pcall(read, bytes, { column = case[2] })
            assert(ran and A:isequal(case[2] and { -2, 5.25, 8 } or NUMBERS), ("%q: %s"):format(bytes, A))
            assert.equal("", (expect.warnings():gsub("[^\n]*empty row[^\n]*\n?", "")))
          end
        end
      end
    end
  end)

  it("reads the usual special cases", function()
    for text, rows in pairs {
      ["1,2\n3,4"] = { { 1, 2 }, { 3, 4 } }, ["1,2,\n3,4,\n"] = { { 1, 2 }, { 3, 4 } }, ["1 2\t3"] = { { 1, 2, 3 } },
      ["7"] = { 7 }, ["My value\n1\n\n2"] = { 1, 2 }, ['"1,5"\n"2,25"'] = { 1.5, 2.25 },
      ["2020\nx,y\n1,2\n3,4"] = { { 1, 2 }, { 3, 4 } },
      ["1.5D+02 -.5d-1 +3. \u{2212}4"] = { { 150, -0.05, 3, -4 } },
      ["1,2 # first\n3,4 % second"] = { { 1, 2 }, { 3, 4 } },
      ["1,234;5\n6;7"] = { { 1.234, 5 }, { 6, 7 } }, ['"a\nb","c ""d"""\n1,2'] = { { 1, 2 } },
      ["Title,,\na,b,c\n1,2,3"] = { { 1, 2, 3 } },
    } do
      expect.near(rows, read(text), 0, text)
    end
    expect.near({ 2, 4 }, read("# x y\n1 2\n3 4", { column = "y" }))
    expect.near({ 1.5, 2 }, read("value\n1,5\n2", { column = "value" }))
    expect.near({ 1.5, 2.5 }, read("1,5\n2,5", { decimal = "," }))
    expect.near({ 1.5, 2.5 }, read(",0\n0,1.5\n1,2.5", { column = 2 }))
    expect.near({ 3, 4 }, read("name,2019,2020\nRome,1,3\n'Oslo, Norway',2,4", { column = "2020" }))
    expect.near({ 1, 3 }, read("a,b\n1,\n3,NA", { column = "A" }))
  end)

  it("reads complex entries as Matlab, NumPy and Fortran write them", function()
    local row = { { smt.complex(1, 2), smt.complex(-3, -0.5) } }
    for _, text in ipairs { "1+2i,-3-0.5i", "1 + 2i  -3 - 0.5i", " (1.0e+00+2.0e+00j)  (-3.0e+00-5.0e-01j)",
      "(1+2j),(-3+-0.5j)", "(1.0,2.0) (-3.0, -0.5)", "1+2i;-3-0,5i" } do
      expect.near(row, read(text), 0, text)
    end
    expect.near({ 1, 2 * smt.i }, read("1\n2j"), 0)
  end)

  it("reports a missing or damaged value with its line and column", function()
    for text, place in pairs {
      ["1,2\n3,\n5,6"] = "line 2, column 2", ["1,,3\n4,5,6"] = "line 1, column 2", ["1,2,\n3,4,5"] = "line 1, column 3",
      ["a,b\n\n1,2\n3\n4,5"] = "line 4, column 2", ["1 2\n3 4 5\n6 7"] = "line 2, column 3",
      ["1\t\t3\n4\t\t6"] = "line 1, column 2",
      ["1\nabc\n3"] = "line 2, column 1", ["x\nNA\n1"] = "line 2, column 1", ["1\n#N/A\n2"] = "line 2, column 1",
      ['x\n1\n""\n2'] = "line 3, column 1", ["1,oops\n2,3"] = "line 1, column 2", ["1.2.3\n4"] = "line 1, column 1",
      ["1\n1e999"] = "line 2, column 1", ["1\n0x10"] = "line 2, column 1", ["1\n5 %"] = "line 2",
      ["1\n(5)"] = "line 2, column 1",
      ["1,2\r\n3,4\r\nTotal,6"] = "line 3, column 1", ["a,b\n1,2\na,b\n3,4"] = "line 3, column 1",
    } do
      refuses(text, nil, place)
    end
    for _, text in ipairs { "day,v\n2020-01-01,\n2020-01-02,5", "name,v\nann,\nbob,5", "name,v\nann,NA\nbob,5",
      "day,v\n2020-01-01,oops\n2020-01-02,5", "ann,1\nbob,oops\ncy,2" } do
      refuses(text, { column = 2 }, "line 2, column 2")
    end
  end)

  it("warns of a row of totals", function()
    expect.near({ 1, 2, 3 }, read("name,v\na,1\nb,2\nTotal,3\n", { column = "v" }))
    expect.warning("Total")
  end)

  it("does not guess", function()
    refuses("value\n1,5\n2,5", nil, "ambiguous", "line 2")
    refuses("1.5;2\n3;4,5", nil, "ambiguous", "line 2, column 2")
    refuses('"1,234",5\n6,7', nil, "ambiguous", "line 1, column 1")
    refuses("year,value\n2020,1,5\n2021,2,5", { column = 2 }, "ambiguous")
    refuses("year,value\n2020,1,5\n2021,2,5", { column = "value" }, "ambiguous")
    refuses("Jan 1,5\nFeb 2,5", { column = 2 }, "ambiguous")
    refuses("a,a\n1,2", { column = "a" }, "ambiguous")
    refuses("a,b\n1,2", { column = "c" }, "no column", "a, b")
    refuses("1,2", { column = 3 }, "no such column")
    refuses("", nil, "no numbers")
    refuses("a,b\n", nil, "no numbers")
    refuses("PK\3\4\0\0", nil, "not a text")
    expect.failure(function() smt.read(".") end, "directory")
    expect.failure(function() smt.read(base .. ".absent") end, "cannot read", ".absent")
  end)

  it("is the same in a locale with a decimal comma", function()
    assert(os.setlocale("de_DE"))
    finally(function() os.setlocale("C") end)
    smt.write(base .. ".csv", { { 1.5, 2.25 } })
    assert.equal("1.5,2.25\n", contents(base .. ".csv"))
    assert.same({ 1.5, 2.25 }, smt.read(base .. ".csv"):totable())
  end)
end)

local function npy(descr, fortran, shape, data, version)
  local header = ("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n"):format(descr, fortran, shape)
  return "\x93NUMPY" .. string.pack(version and "<BBs4" or "<BBs2", version or 1, 0, header) .. data
end

describe("a .npy file", function()
  it("is read in every element type, byte order and layout", function()
    for descr, code in pairs { f4 = "f", f8 = "d", i1 = "i1", i2 = "i2", i4 = "i4", i8 = "i8", u1 = "I1", u2 = "I2",
      u4 = "I4", u8 = "I8" } do
      for _, order in ipairs { "<", ">" } do
        local last = descr:find("u") and 250 or -6
        local data = string.pack(order .. code:rep(6), 1, 2, 3, 4, 5, last)
        assert.same({ { 1, 2, 3 }, { 4, 5, last } }, read(npy(order .. descr, "False", "(2, 3)", data)):totable())
        assert.same({ { 1, 3, 5 }, { 2, 4, last } }, read(npy(order .. descr, "True", "(2, 3)", data, 2)):totable())
        assert.equal(descr == "f4", read(npy(order .. descr, "True", "(6,)", data, 3)):isa("single"))
      end
    end
    expect.near({ smt.complex(1, 2) }, read(npy(">c8", "False", "()", string.pack(">ff", 1, 2))), 0)
    expect.near({ 1, -2.5, 2 ^ -24 }, read(npy("<f2", "False", "(3,)", string.pack("<I2I2I2", 0x3C00, 0xC100, 1))), 0)
    expect.near({ 0, 1 }, read(npy("|b1", "False", "(2,)", "\0\1")), 0)
    expect.near({ 2, 4 }, read(npy("|u1", "False", "(2, 2)", "\1\2\3\4"), { column = 2 }), 0)
    read(npy("<i8", "False", "(1,)", string.pack("<i8", (1 << 53) + 1)))
    expect.warning("rounded")
  end)

  it("is refused when its header lies or is foreign", function()
    refuses(npy("<f8", "False", "(1000000, 1000000)", "12345678"), nil, "promises", "1000000 x 1000000")
    refuses(npy("<f8", "False", "(4294967296, 4294967296)", ""), nil, "promises")
    refuses(npy("<f8", "False", "(1,)", "1234567890"), nil, "promises")
    refuses(npy("<f8", "False", "(-1,)", ""), nil, "impossible")
    refuses(npy("<f8", "False", "(1, 1, 2)", "12345678"), nil, "promises")
    refuses(npy("|O", "False", "(1,)", "12345678"), nil, "element type")
    refuses("\x93NUMPY\1\0\xFF\xFF{}", nil, "header")
  end)
end)

describe("a PGM image", function()
  local IMAGE = { { 0, 10, 32 }, { 35, 13, 255 } }

  it("is read in its plain and binary forms", function()
    for _, bytes in ipairs { "P2\n# a comment\n3 2\n255\n0 10 32 # more\n35 13 255", "P5 3#w\n2 255\n\0\n #\r\255",
      "P5\r\n3 2\r\n255\r\n\0\n #\r\255", "P5 3 2 999 "
        .. string.pack(">" .. ("I2"):rep(6), 0, 10, 32, 35, 13, 255) } do
      assert.same(IMAGE, read(bytes, nil, ".pgm"):totable())
    end
  end)

  it("is refused when it is damaged", function()
    for bytes, cause in pairs { ["P5 99999 99999 255 ab"] = "promises", ["P2 99999 99999 255 1"] = "promises",
      ["P5 1 1 255 abc"] = "promises", ["P2 2 1 9 1 x"] = "row 1, column 2", ["P2 1 1 9 10"] = "above the maxval",
      ["P2 1 1 0 0"] = "maxval", ["P2 1"] = "height", ["P2 1 1 9 1 2"] = "more data", ["P6 1 1 255 abc"] = "grey" } do
      expect.failure(function() read(bytes, nil, ".pgm") end, cause)
    end
  end)

  it("is written exactly, or with a warning", function()
    local path = base .. ".pgm"
    for _, image in ipairs { smt.matrix(IMAGE), (smt.rand(9, 30) * 65535):round() } do
      for _, plain in ipairs { false, true } do
        smt.write(path, image, { plain = plain })
        assert.is_true(image == smt.read(path))
      end
    end
    smt.write(path, { { -3, 7.6, 260.5 } })
    expect.warning("3 pixels")
    assert.equal("P5\n3 1\n255\n\0\8\255", contents(path))
  end)
end)

describe("writing", function()
  it("round-trips exactly", function()
    local awkward = smt.vector { 0.1, -0.0, 1 / 3, 5e-324, 1.7976931348623157e308, math.huge, -math.huge, 1e22 }
    for _, extension in ipairs { ".csv", ".tsv", ".txt", ".npy" } do
      for _, A in ipairs { awkward, smt.complex(awkward, -awkward):transpose(), smt.gallery("tprandn", 4, 2, "c"),
        smt.matrix { { 1, 234 }, { 5, 678 } }, smt.rand(3, 2):single(), smt.zeros(0, 3), smt.ones(1) } do
        smt.write(base .. extension, A)
        local B = smt.read(base .. extension)
        assert.same({ A:size() }, { B:size() })
        assert.equal((extension == ".npy" and A or A:double()):tobytes(), B:tobytes())
      end
      smt.write(base .. extension, { 0 / 0, 1 })
      assert.is_false(smt.read(base .. extension)[1] == smt.read(base .. extension)[1])
    end
  end)

  it("leaves the target alone when it fails", function()
    smt.write(base .. ".pgm", { 1 })
    expect.failure(function() smt.write(base .. ".pgm", { 1, 0 / 0 }) end, "smt.write", "not finite")
    expect.failure(function() smt.write(base .. ".pgm", "text") end, "smt.write")
    assert.same({ 1 }, smt.read(base .. ".pgm"):totable())
    expect.failure(function() smt.write(base .. "/below/a.csv", { 1 }) end, "cannot write")
  end)

  it("to bytes is column-major", function()
    assert.equal(string.pack("dddd", 1, 2, 3, 1), smt.toeplitz({ 1, 2 }, { 1, 3 }):tobytes())
    expect.near({ smt.complex(1, 2) }, smt.frombytes(string.pack("ff", 1, 2), 1, 1, "complex single"), 0)
  end)
end)
