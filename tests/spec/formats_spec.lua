-- Matrix Market, Octave, PNG and sound, and what all formats share.
local expect = require "tests.support.expect"
local files = require "tests.support.files"
local smt = require "smt"

expect.isolate(before_each, after_each)
teardown(files.clean)

local read, refuses, i = files.read, files.refuses, smt.i

local function sample(name)
  return files.contents("tests/samples/" .. name)
end

local function market(banner, lines)
  return "%%MatrixMarket matrix " .. banner .. "\n% a comment\n" .. lines:gsub(" / ", "\n") .. "\n"
end

describe("a Matrix Market file", function()
  it("is read in each layout, field and symmetry", function()
    for _, case in ipairs {
      { "coordinate real general", "2 3 3 / 1 3 1.5 / 2 1 -2 / 1 3 1", { { 0, 0, 2.5 }, { -2, 0, 0 } } },
      { "coordinate integer symmetric", "2 2 2 / 1 1 4 / 2 1 7", { { 4, 7 }, { 7, 0 } } },
      { "Coordinate Real Skew-Symmetric", "2 2 1 / 2 1 7", { { 0, -7 }, { 7, 0 } } },
      { "coordinate complex hermitian", "2 2 2 / 2 1 1 2 / 2 2 5 0", { { 0, 1 - 2 * i }, { 1 + 2 * i, 5 } } },
      { "coordinate complex symmetric", "2 2 1 / 1 2 1 2", { { 0, 1 + 2 * i }, { 1 + 2 * i, 0 } } },
      { "coordinate pattern symmetric", "2 2 1 / 2 1", { { 0, 1 }, { 1, 0 } } },
      { "coordinate real general", "1 2 0", { { 0, 0 } } },
      { "array real general", "2 2 / 1 / 2 / 3 / 4", { { 1, 3 }, { 2, 4 } } },
      { "array real symmetric", "2 2 / 1 / 2 / 3", { { 1, 2 }, { 2, 3 } } },
      { "array integer skew-symmetric", "3 3 / 1 / 2 / 3", { { 0, -1, -2 }, { 1, 0, -3 }, { 2, 3, 0 } } },
      { "array complex hermitian", "2 2 / 1 0 / 2 1 / 3 0", { { 1, 2 - i }, { 2 + i, 3 } } },
    } do
      expect.near(case[3], read(market(case[1], case[2])), 0, case[1])
    end
  end)

  it("is refused when it is damaged", function()
    for lines, cause in pairs { ["2 2 2 / 1 1 1"] = "promises 2 lines", ["2 2 1 / 1 1 1 / 2 2 2"] = "there are 2",
      ["2 2 1 / 3 1 1"] = "outside", ["2 2 1 / 1.5 1 1"] = "outside", ["2 2 1 / 1 1 x"] = "line 4, column 3",
      ["2 2"] = "line 3: the sizes", ["2 3 0"] = "cannot be 2 x 3", ["2 2 2 / 1 2 1 / 2 1 1"] = "other triangle",
      ["2 2 99999999999"] = "more than the file", ["999999999 999999999 0"] = "memory" } do
      refuses(market("coordinate real symmetric", lines), nil, cause)
    end
    refuses(market("array real general", "99999 99999 / 1"), nil, "more than the file")
    refuses(market("array real skew", "1 1 / 1"), nil, "banner")
    refuses(market("array complex hermitian", "1 1 / 1 1"), nil, "diagonal")
  end)

  it("is written exactly", function()
    local path = files.path(".mtx")
    for _, A in ipairs { smt.randn(3, 2), smt.gallery("tprandn", 2, 3, "c"), smt.zeros(0, 2), -smt.ones(1) * 0 } do
      smt.write(path, A)
      assert.same({ A:tobytes(), A:size() }, { smt.read(path):tobytes(), smt.read(path):size() })
    end
    smt.write(path, { { 1, 2 }, { 3, 4 } })
    assert.equal("%%MatrixMarket matrix array real general\n2 2\n1\n3\n2\n4\n", files.contents(path))
  end)
end)

describe("an Octave file", function()
  it("gives each kind of numeric variable", function()
    for name, entries in pairs { range = { { 0, 0.1, 0.2, 0.3 } }, down = { { 3, 2, 1 } },
      identity = { { 1, 0, 0 }, { 0, 1, 0 } }, thin = { { 0, 5 }, { 0, 0 }, { -7, 0 } }, zthin = { { 0, 2 * i } },
      bthin = { { 1, 0 } }, full2 = { { 1.5, 2 }, { 3, 4 } }, z = { { 1 + 2 * i, 3 }, { -4 * i, 5 } }, one = { 7 },
      zone = { 2 - i }, whole = { { 1, 2, 3 }, { 4, 5, 6 } }, flags = { { 1, 0 } }, flag = { 1 }, byte = { 9 },
      small = { { 1.5, 2 } }, perm = { { 0, 1, 0 }, { 0, 0, 1 }, { 1, 0, 0 } }, zdiag = { { i, 0 }, { 0, 2 } },
      shared = { { 8, 9 } }, none = smt.zeros(0, 3) } do
      expect.near(entries, read(sample("octave.txt"), { variable = name }), 0, name)
    end
    expect.near({ { 0, 1 }, { 0, 1 } }, read(sample("octave.txt"), { variable = "gap", missing = "nan" }):isnan())
    expect.near({ { 1, 3, 5 } }, read("# name: x\r\n# type: range\r\n# base, limit, increment\r\n1 6 2\r\n"))
  end)

  it("lists its variables, and refuses the other kinds", function()
    refuses(sample("octave.txt"), nil, "range, identity, thin", "words, record, cube, shared", "option variable")
    refuses(sample("octave.txt"), { variable = "a" }, 'there is no "a"')
    refuses(sample("octave.txt"), { variable = "record" }, "scalar struct")
    refuses(sample("octave.txt"), { variable = "gap" }, 'missing = "nan"')
    refuses("# name: x\n# type: matrix\n# rows: 99999\n# columns: 99999\n 1", nil, "more than the file")
    refuses("# name: x\n# type: range\n# base, limit, increment\n1 1e15 1", nil, "memory")
    local info = smt.fileinfo("tests/samples/octave.txt", { variable = "thin" })
    assert.same({ "octave", 3, 2, 24, "range" }, { info.format, info.rows, info.cols, #info.names, info.names[1] })
  end)
end)

local function png_chunk(name, data)
  local crc = 0xFFFFFFFF
  for byte in (name .. data):gmatch(".") do
    crc = crc ~ byte:byte()
    for _ = 1, 8 do
      crc = crc >> 1 ~ (crc & 1) * 0xEDB88320
    end
  end
  return string.pack(">I4", #data) .. name .. data .. string.pack(">I4", crc ~ 0xFFFFFFFF)
end

--- An 8-bit grey image from its scan lines, which are stored without compression.
local function png(rows, cols, interlace, lines)
  local low, high = 1, 0
  for byte in lines:gmatch(".") do
    low = (low + byte:byte()) % 65521
    high = (high + low) % 65521
  end
  return "\x89PNG\r\n\26\n" .. png_chunk("IHDR", string.pack(">I4I4BBBBB", cols, rows, 8, 0, 0, 0, interlace))
    .. png_chunk("IDAT", "\x78\1\1" .. string.pack("<I2I2", #lines, #lines ~ 0xFFFF) .. lines
      .. string.pack(">I2I2", high, low)) .. png_chunk("IEND", "")
end

describe("a PNG image", function()
  local GREY = smt.matrix(9, 11, function(row, col) return 20 * (row - 1) + 7 * (col - 1) end)

  it("is read as grey levels at any depth, with or without colour", function()
    local luma = 0.299 * GREY + 0.587 * (255 - GREY) + 0.114 * (GREY / 2):floor()
    for name, levels in pairs { grey = GREY, deep = 257 * GREY, bits = 255 * GREY:gt(100), palette = 255 - GREY,
      colour = luma:round() } do
      expect.near(levels, read(sample(name .. ".png")), 0, name)
    end
    -- Of the seven passes, the second and third miss an image this small.
    expect.near({ { 1, 2, 3 }, { 4, 5, 6 }, { 7, 8, 9 } }, read(png(3, 3, 1, "\0\1\0\3\0\7\9\0\2\0\8\0\4\5\6")), 0)
  end)

  it("is refused when it lies or is cut short", function()
    refuses(png(100000, 100000, 0, "\0\1"), nil, "100000 x 100000", "more than the file")
    refuses(png(2, 1, 0, "\0\1"), nil, "damaged")
    refuses(sample("grey.png"):sub(1, 50), nil, "damaged")
    smt.config { max_memory = smt.memory() + 100000 }
    refuses(png(200, 200, 0, "\0\1"), nil, "memory")
  end)

  it("is written exactly, or with a warning", function()
    local path = files.path(".png")
    for _, image in ipairs { GREY, (smt.rand(300, 301) * 65535):round() } do
      smt.write(path, image)
      assert.is_true(image == smt.read(path))
    end
    assert.equal("{ cols = 301, format = png, rows = 300 }", tostring(smt.fileinfo(path)))
    smt.write(path, { { -3, 7.6, 260.5 } })
    expect.warning("3 pixels")
    expect.near({ { 0, 8, 255 } }, smt.read(path), 0)
    expect.failure(function() smt.write(path, smt.zeros(0, 2)) end, "cannot be 0 x 2")
  end)
end)

describe("a sound", function()
  local STEREO = smt.hcat(1600 * smt.range(-20, 19), smt.range(0, 39):power(2)) / 32768

  it("has a column for each channel", function()
    for _, name in ipairs { "stereo.wav", "float.wav", "stereo.flac" } do
      expect.near(STEREO, read(sample(name)), 0, name)
      assert.same({ format = name:match("%a+$"), rows = 40, cols = 2, rate = 8000 }, smt.fileinfo(files.path()))
    end
    expect.near(STEREO(":", 2), smt.read(files.path(), { column = 2 }), 0)
  end)

  it("is refused when it is shorter than its header says", function()
    refuses(sample("stereo.wav"):sub(1, -9), nil, "promises 160 bytes")
    refuses(sample("stereo.flac"):sub(1, -9), nil, "damaged")
    refuses(sample("stereo.flac"):sub(1, 22) .. "\255" .. sample("stereo.flac"):sub(24), nil, "more than the file")
  end)

  it("is written to the nearest level", function()
    local noise = 1.9 * smt.rand(70000, 2) - 0.95
    for _, case in ipairs { { ".wav", 16 }, { ".wav", 24 }, { ".flac", 16 }, { ".flac", 24 } } do
      local path, levels = files.path(case[1]), 2 ^ (case[2] - 1)
      smt.write(path, noise, { rate = 44100, bits = case[2] })
      expect.near((noise * levels):round() / levels, smt.read(path), 0)
      assert.equal(44100, smt.fileinfo(path).rate)
    end
    local path = files.path(".wav")
    smt.write(path, STEREO, { rate = 8000 })
    assert.equal(sample("stereo.wav"), files.contents(path))
    smt.write(path, { -2, 0.1, 3 }, { rate = 8000, bits = 32 })
    expect.near(smt.vector { -2, 0.1, 3 }:single():double(), smt.read(path), 0)
    smt.write(path, { -2, 1, 3 }, { rate = 8000 })
    expect.warning("2 samples were clipped")
    expect.near({ -1, 32767 / 32768, 32767 / 32768 }, smt.read(path), 0)
    expect.failure(function() smt.write(path, { 0 / 0 }, { rate = 8000 }) end, "not finite")
    expect.failure(function() smt.write(path, { 0 }, { rate = 0.5 }) end, "rate")
  end)
end)

describe("the format of a file", function()
  it("goes by its content", function()
    expect.near({ { 1, 2 } }, read("1,2", nil, ".npy"))
    expect.near({ { 1, 2 } }, read("P1 P2\n1 2", nil, ".out"))
    expect.near({ 3, 2, 9, 1 }, read("P2\n3\n2\n9\n1", nil, ".csv"))
    expect.near({ { 1, 2 } }, read("PAR1,ID3\n1,2"))
    expect.near({ { 7, 8 } }, read("P2\n2 1\n9\n7 8\n", nil, ".txt"))
    expect.near({ { 7, 8 } }, read("P5 2 1 9 \7\8", nil, ".csv"))
  end)

  it("is named when it is foreign, with a way out", function()
    for extension, case in pairs { xlsx = { "PK\3\4\20\0[Content_Types].xml", "Excel", "CSV" },
      tif = { "II*\0\8\0\0\0", "TIFF", ".npy" }, fits = { "SIMPLE  =                    T / made", "FITS", ".npy" },
      h5 = { "\x89HDF\r\n\26\n\0", "HDF5", ".npy" }, nc = { "CDF\1\0\0\0\0", "NetCDF", ".npy" },
      mp3 = { "ID3\3\0\0\0\0\0\0\xFF\xFB", "MP3", "FLAC" },
      jpg = { "\xFF\xD8\xFF\xE0\0\16JFIF", "JPEG", "PNG" } } do
      refuses(case[1], nil, case[2], case[3])
      smt.write(files.path("." .. extension), { { 1, 2 } })
      expect.warning(case[2])
      assert.equal("1,2\n", files.contents(files.path("." .. extension)))
    end
    for _, extension in ipairs { ".json", ".ppm" } do
      smt.write(files.path(extension), { 1, 2 })
      expect.warning("plain text")
    end
    smt.write(files.path(".wav"), { 1, 2 })
    expect.warning("rate")
    expect.near({ 1, 2 }, smt.read(files.path(".wav")), 0)
  end)

  it("is listed by smt.check", function()
    assert.matches("formats: text, npy, pgm, mtx, octave, png, wav, flac, mat, npz, gzip\n", select(2, smt.check()))
  end)
end)

describe("a file that the release wrote", function()
  it("opens whole", function()
    local A, folder = smt.matrix { { 1.5, -2, 1 / 3 }, { 4e-300, 5, 6e20 } }, "tests/released/files/"
    local kept = { ["complex.csv"] = A * smt.complex(1, 2), ["empty.csv"] = smt.zeros(0, 3),
      ["single.npy"] = (smt.matrix { { 1.5, -2 }, { 0.25, 8 } } * i):single(),
      ["counting.csv"] = smt.matrix { { 0, 1, 2 }, { 0.5, 1.5, 2.5 } },
      ["binary.pgm"] = smt.matrix { { 0, 10, 32 }, { 35, 13, 255 } },
      ["plain.pgm"] = smt.matrix { { 0, 10, 32 }, { 35, 13, 999 } } }
    for extension in ("csv tsv txt npy mtx wav flac png npz"):gmatch("%a+") do
      kept["real." .. extension] = A
    end
    for name, wanted in pairs(kept) do
      local B = smt.read(folder .. name)
      assert(B == wanted and B:isa("single") == wanted:isa("single"), name)
    end
    expect.warning("counting.csv: line 1 may be a header, but was read as data")
    smt.config { wisdom = files.holding(files.contents(folder .. "wisdom")) }
    expect.near({ 3, -1 }, smt.fft { 1, 2 })
  end)

  it("opens whole in the formats of 0.2.0", function()
    local A, sound = smt.matrix { { 1.5, -2, 1 / 3 }, { 4e-300, 5, 6e20 } }, { { 0.5, -0.25 }, { 0, 0.125 } }
    for name, wanted in pairs { ["real.mtx"] = A, ["complex.mtx"] = A * smt.complex(1, 2),
      ["grey.png"] = { { 0, 10, 32 }, { 35, 13, 255 } }, ["deep.png"] = { { 0, 10, 32 }, { 35, 13, 999 } },
      ["stereo.wav"] = sound, ["stereo.flac"] = sound } do
      assert(smt.read("tests/released/0.2.0/files/" .. name) == smt.matrix(wanted), name)
    end
  end)
end)

describe("binary data", function()
  it("may be integers", function()
    for name, code in pairs { int8 = "i1", int16 = "i2", int32 = "i4", int64 = "i8", uint8 = "I1", uint16 = "I2",
      uint32 = "I4", uint64 = "I8" } do
      local last = name:find("^u") and 200 or -100
      expect.near({ { 1, 3 }, { 2, last } }, smt.frombytes(string.pack(code:rep(4), 1, 2, 3, last), 2, 2, name), 0)
    end
  end)

  it("is the same across the pieces in which it is read", function()
    for _, shape in ipairs { { 30001, 7 }, { 3, 70001 } } do
      for descr, A in pairs { f8 = smt.rand(shape[1], shape[2]), c8 = (i + smt.rand(shape[1], shape[2])):single() } do
        local header = ("{'descr': '=%s', 'fortran_order': False, 'shape': (%d, %d)}"):format(descr, A:size())
        assert.is_true(A == read("\x93NUMPY\1\0" .. string.pack("<s2", header) .. A:transpose():tobytes()))
      end
    end
  end)
end)
