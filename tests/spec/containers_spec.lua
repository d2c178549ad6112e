-- Files that hold several arrays or another file: .mat, .npz and gzip; and files that are already open.
local core = require "smt.core"
local expect = require "tests.support.expect"
local files = require "tests.support.files"
local smt = require "smt"

expect.isolate(before_each, after_each)
teardown(files.clean)

local A = smt.matrix { { 1.5, -2, 3 }, { 4, 5, 6.25 } }
-- Entry (i, j, k) of the cube is 100 i + 10 j + k.
local CUBE = smt.matrix(2, 12, function(i, column) return 100 * i + 10 * ((column - 1) % 3 + 1) + (column + 2) // 3 end)

local function sample(name)
  return "tests/samples/" .. name
end

describe("the variables that another program wrote", function()
  for _, name in ipairs { "octave4.mat", "octave6.mat", "octave7.mat", "scipy.mat", "hdf5.mat", "numpy.npz" } do
    it("are read from " .. name, function()
      local function read(variable) return smt.read(sample(name), { variable = variable }) end
      assert(read("A") == A and read("Z") == A * smt.complex(1, 2))
      expect.near({ -2, 5 }, smt.read(sample(name), { variable = "A", column = 2 }), 0)
      expect.failure(read, "A", "option variable")
      expect.failure(function() read("B") end, 'there is no "B"')
      expect.failure(function() read("word") end, "not an array of numbers")
      if name ~= "hdf5.mat" and name ~= "numpy.npz" then
        expect.near({ { 0, 7, 0 }, { 0, 0, -1 } }, read("S"), 0)
      end
      if name ~= "octave4.mat" then
        assert(read("cube") == CUBE and read("small"):isa("single") and read("counts") == smt.matrix { { -3, 4 } })
        assert.same({ 2, 3, 4 }, smt.fileinfo(sample(name), { variable = "cube" }).shape)
        local all = smt.load(sample(name))
        expect.warning("left out: mixed")
        assert(all.A == A and all.x == 0.5 and all.word == "hello")
      end
    end)
  end

  it("are never empty because libmatio missed their class", function()
    local ran, found = pcall(smt.read, sample("padded.mat"))
    assert(ran and found == A or found:find("not an array of numbers"))
  end)

  it("are never misread for an unusual type of their name", function()
    local bytes = files.contents(sample("octave6.mat"))
    assert.equal("\1\0\1\0A", bytes:sub(169, 173))
    files.refuses(bytes:sub(1, 168) .. "\16" .. bytes:sub(170), { variable = "A" }, "not an array of numbers")
  end)

  it("may have more dimensions in Octave's text too", function()
    local text = "# name: c\n# type: matrix\n# ndims: 3\n 2 3 4\n" .. table.concat(CUBE(":"):totable(), "\n")
    assert(files.read(text) == CUBE)
    assert.same({ 2, 3, 4 }, smt.fileinfo(files.path()).shape)
    assert(smt.load(files.path()).c == CUBE)
  end)
end)

describe("one matrix", function()
  it("is written to .mat and .npz under a name", function()
    for _, extension in ipairs { ".mat", ".npz" } do
      smt.write(files.path(extension), smt.circulant { 1, 2 }, { variable = "C" })
      assert(smt.load(files.path(extension)).C:isa("dense"))
      expect.near({ { 1, 2 }, { 2, 1 } }, smt.read(files.path(extension)), 0)
    end
  end)

  it("goes through gzip in any format", function()
    for _, extension in ipairs { "csv", "npy", "mtx", "mat", "npz" } do
      local path = files.path("." .. extension .. ".gz")
      smt.write(path, A)
      assert(files.contents(path):find("^\x1F\x8B") and smt.read(path) == A)
      assert.equal(extension == "csv" and "text" or extension, smt.fileinfo(path).format)
    end
    assert(smt.read(sample("table.csv.gz")) == A)
    assert(files.read(core.pack(files.contents(sample("hdf5.mat"))), { variable = "A" }) == A)
    expect.near({ 1, 2 }, files.read(core.pack("1\n") .. core.pack("2\n")), 0)
  end)

  it("goes to and from an open file", function()
    for _, format in ipairs { "tsv", "npy", "mat.gz" } do
      local file = io.tmpfile()
      file:write("not this")
      smt.write(file, A, { format = format })
      file:seek("set", 8)
      assert(smt.read(file) == A)
      file:close()
      expect.failure(function() smt.read(file) end, "closed")
    end
    expect.failure(function() smt.write(io.stdout, A, { format = "doc" }) end, "format must be")
  end)
end)

describe("compressed data", function()
  it("is refused when it is cut, damaged or wrapped without end", function()
    local bytes = core.pack("1,2\n3,4\n")
    files.refuses(bytes:sub(1, -5), nil, "cut short")
    files.refuses(bytes:sub(1, -7) .. "\0\0" .. bytes:sub(-4), nil, "damaged")
    for _ = 1, 5 do
      bytes = core.pack(bytes)
    end
    files.refuses(bytes, nil, "times over")
  end)

  it("stops at the memory cap", function()
    local bytes = core.pack(string.rep("0\n", 2000000))
    collectgarbage()
    smt.config { max_memory = smt.memory() + 1500000 }
    local cap = core.facts().max_memory
    files.refuses(string.rep(bytes, cap // 4000000 + 1), nil, "max_memory")
    for _, name in ipairs { "zeros.mat", "zeros.npz" } do
      expect.failure(function() smt.read(sample(name)) end, "memory")
    end
  end)
end)

describe("colour", function()
  it("is written, and read a channel at a time", function()
    local image = { red = smt.matrix { { 1, 2, 3 }, { 4, 5, 6 } }, green = smt.zeros(2, 3), blue = 9 * smt.ones(2, 3) }
    for _, maxval in ipairs { 255, 65535 } do
      smt.write(files.path(".png"), image, { maxval = maxval })
      assert.equal(3, smt.fileinfo(files.path(".png")).channels)
      for channel, levels in pairs(image) do
        assert(smt.read(files.path(".png"), { channel = channel }) == levels)
      end
    end
    expect.failure(function() smt.write(files.path(".pgm"), image) end, "only a .png")
    expect.failure(function() smt.write(files.path(".png"), { red = A, green = A, blue = 1 }) end, "sizes disagree")
    expect.failure(function() smt.read(sample("stereo.wav"), { channel = 1 }) end, "PNG")
  end)
end)

describe("a sound", function()
  it("is read behind an ID3 tag, and as SoX writes it to a pipe", function()
    local sound = smt.read(sample("stereo.wav"))
    assert(files.read("ID3\3\0\0\0\0\1\2" .. string.rep("\0", 130) .. files.contents(sample("stereo.flac"))) == sound)
    assert(smt.read(sample("piped.wav")) == sound)
  end)
end)
