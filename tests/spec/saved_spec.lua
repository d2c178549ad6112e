-- smt.save and smt.load.
local core = require "smt.core"
local expect = require "tests.support.expect"
local files = require "tests.support.files"
local kinds = require "tests.support.kinds"
local npy = require "smt.formats.npy"
local smt = require "smt"

expect.isolate(before_each, after_each)
teardown(files.clean)

local ELEMENTS = {
  double = function(A) return A end,
  single = function(A) return A:single() end,
  complex = function(A) return A + smt.i * A:power(2) end,
  ["complex single"] = function(A) return (A + smt.i * A:power(2)):single() end,
}

local function assert_same(A, B, name)
  assert.equal(tostring(A):match("[^\n]*"), tostring(B):match("[^\n]*"), name)
  assert.equal(A:full():tobytes(), B:full():tobytes(), name)
end

for _, extension in ipairs { ".mat", ".npz" } do
  local function path() return files.path(extension) end
  local function refused(bytes, ...)
    expect.failure(function() smt.load(files.holding(bytes, extension)) end, "smt.load", ...)
  end
  local function encoded(fields)
    return require("smt.formats" .. extension).encode(fields)
  end

  describe("a saved " .. extension .. " file", function()
    for element, convert in pairs(ELEMENTS) do
      it("brings back each kind bit for bit, in " .. element, function()
        local given = kinds(convert)
        smt.save(path(), given)
        local bytes, found = files.contents(path()), smt.load(path())
        for name, A in pairs(given) do
          assert_same(A, found[name], name)
        end
        smt.save(path(), found)
        assert(bytes == files.contents(path()))
      end)
    end

    it("keeps numbers, NaN, signed zeros and the least double", function()
      local odd = smt.frombytes(string.pack("dddi8", -0.0, 5e-324, 1 / 0, 0x7FF8000000000123), 4)
      smt.save(path(), { n = 7, x = 0.1, z = smt.complex(1, -2), list = { 1, 2 }, T = smt.toeplitz(odd, odd) })
      local found = smt.load(path())
      assert(found.n == 7 and found.x == 0.1 and found.z == smt.complex(1, -2) and found.list == smt.vector { 1, 2 })
      assert.equal(odd:tobytes(), found.T(":", 1):tobytes())
      smt.save(path(), {})
      assert.same({}, smt.load(path()))
    end)

    it("takes O(n) bytes, and a band O(1)", function()
      local T = smt.toeplitz(smt.randn(200000))
      smt.save(path(), { T = T, band = smt.gallery("ttridiag", 10 ^ 9) })
      expect.at_most(2 * 8 * 200000 + 4000, #files.contents(path()), "bytes")
      assert(smt.load(path()).T == T)
    end)

    it("from 0.3.0 opens, with each kind", function()
      local found = smt.load("tests/released/0.3.0/files/kinds" .. extension)
      for name, A in pairs(kinds(ELEMENTS.double)) do
        assert.equal(tostring(A):match("[^\n]*"), tostring(found[name]):match("[^\n]*"))
        expect.near(A:full(), found[name]:full(), 1e-14, name)
      end
    end)

    it("gives smt.read a dense matrix", function()
      smt.save(path(), { C = smt.circulant { 1, 2 }, x = 3 })
      expect.near({ { 1, 2 }, { 2, 1 } }, smt.read(path(), { variable = "C" }), 0)
      expect.near({ 3 }, smt.read(path(), { variable = "x" }), 0)
      assert.same({ "C", "x" }, smt.fileinfo(path()).names)
    end)

    it("is refused when it is cut or changed", function()
      smt.save(path(), { a = smt.vector { 0.125, 2 }, b = smt.circulant { 1, 2 } })
      local bytes = files.contents(path())
      for length = 130, #bytes - 1, 8 do
        refused(bytes:sub(1, length), "cut short")
      end
      local at = bytes:find(string.pack("d", 0.125), 1, true)
      refused(bytes:sub(1, at - 1) .. "\1" .. bytes:sub(at + 1), "damaged")
    end)

    it("is refused when it is of a later layout, or no matrix", function()
      local function record(version, kind, ...)
        return { "smt", version, "kind", kind, "element", "double", ... }
      end
      refused(encoded { "T", record(2, "diagonal") }, "layout 2", "later smt")
      refused(encoded { "T", record(1, "cauchy") }, "no kind called cauchy")
      refused(encoded { "T", record(1, "diagonal") }, '"d"', "missing")
      refused(encoded { "T", record(1, "diagonal", "d", "text") }, "damaged")
      refused(encoded { "T", record(1, "circulant", "size", smt.vector { 3, 3 }, "c", smt.ones(2)) }, "wrong size")
      local deep = record(1, "diagonal", "d", smt.ones(2))
      for _ = 1, 256 do
        deep = record(1, "toeplitz_inverse", "matrix1", deep)
      end
      refused(encoded { "T", deep }, "nested more than 256")
    end)

    it("stays whole when the next save fails", function()
      smt.save(path(), { x = 1 })
      local operator = smt.operator { rows = 2, mul = function(x) return x end }
      for cause, values in pairs { operator = { A = operator + smt.diagonal { 1, 2 } }, ["a letter"] = { ["a b"] = 1 },
        ["not 1"] = { 5 }, ["must be a table"] = 5, x = { x = print } } do
        expect.failure(function() smt.save(path(), values) end, "smt.save", cause)
      end
      assert.same({ x = 1 }, smt.load(path()))
    end)
  end)
end

describe("saving", function()
  it("needs a name of one of its formats, and may compress", function()
    expect.failure(function() smt.save(files.path(".csv"), { x = 1 }) end, ".mat or .npz")
    smt.save(files.path(".mat.gz"), { x = 1 })
    assert.same({ x = 1 }, smt.load(files.path(".mat.gz")))
  end)

  it("keeps every integer, or says that it cannot", function()
    smt.save(files.path(".npz"), { n = math.maxinteger })
    assert.equal(math.maxinteger, smt.load(files.path(".npz")).n)
    expect.failure(function() smt.save(files.path(".mat"), { n = math.maxinteger }) end, "use .npz")
  end)

  it("has the layout that the manual gives", function()
    smt.save(files.path(".npz"), { T = smt.toeplitz({ 1, 2, 3 }, { 1, 4 }) })
    assert.equal(core.zip { "T/smt.npy", npy.write(1), "T/kind.npy", npy.write("toeplitz"), "T/element.npy",
      npy.write("double"), "T/c.npy", npy.write(smt.vector { 1, 2, 3 }), "T/r.npy", npy.write(smt.vector { 1, 4 }),
      "T/size.npy", npy.write(smt.matrix { { 3, 2 } }) }, files.contents(files.path(".npz")))
  end)

  it("leaves text that earlier releases wrote under these names to open", function()
    assert(smt.load("tests/released/files/real.npz").real == smt.read("tests/released/files/real.csv"))
    expect.near({ { 1, 2 } }, files.read("1,2\n", nil, ".mat"), 0)
    expect.near({ { 1, 2 } }, files.read("1,2\n", nil, ".csv.gz"), 0)
  end)
end)
