-- Damages files of each format at random. A read then gives a matrix of the size that smt.fileinfo
-- states, or an error of smt's own wording. `make sanitize` runs this too.
local expect = require "tests.support.expect"
local files = require "tests.support.files"
local smt = require "smt"

expect.isolate(before_each, after_each)
teardown(files.clean)

local TRIES = tonumber(os.getenv("SMT_MUTATIONS")) or 400

local function pick(list)
  return list[math.random(#list)]
end

local function kept(name)
  return files.contents("tests/" .. name)
end

local SEEDS = {
  text = { 'Title\n,a,"b c"\n,s,m\n0,1.5,NA\n,,\n1,"2,5",3e4 # note\r\n', '"a" "b"\n"1" 1 + 2i 4 *\n"2" (1,2) 5\n',
    "\xFF\xFEa\0;\0b\0\r\0\n\0001\0,\0005\0;\0002\0", "# x y\n1\t2\n\n3\t-4\n", "v\n1\n\n2\n3", "# empty 0 x 3\n" },
  npy = { kept("released/files/real.npy"), kept("released/files/single.npy") },
  pgm = { kept("released/files/binary.pgm"), kept("released/files/plain.pgm") },
  mtx = { "%%MatrixMarket matrix coordinate complex hermitian\n% c\n3 3 2\n1 1 2 0\n3 1 1 -1\n",
    "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n" },
  octave = { kept("samples/octave.txt") },
  mat = { kept("samples/octave4.mat"), kept("samples/octave6.mat"), kept("samples/octave7.mat") },
  npz = { kept("samples/numpy.npz") },
  gzip = { kept("samples/table.csv.gz") },
  png = { kept("samples/colour.png"), kept("samples/bits.png") },
  sound = { kept("samples/stereo.wav"), kept("samples/float.wav"), kept("samples/stereo.flac") },
}
for variable in kept("samples/octave.txt"):gmatch("# name: %a+\n.-\n\n") do
  table.insert(SEEDS.octave, variable)
end

local PIECES = { "", "\n", "\r", ",", ";", " ", '"', "(", "#", "%", "-", "0", "\0", "\xFF", "\xC2", "1e999", "NaN",
  "2i", "99999999999", "9223372036854775807", "0.5", "\255\255\255\127", "# rows: 0\n", "# ndims: 2\n" }
local OPTIONS = { {}, {}, {}, { column = 2 }, { column = "a" }, { columns = { 2, 1 } }, { missing = "nan" },
  { header = true }, { header = false }, { skip = 1 }, { decimal = "," }, { delimiter = " " },
  { header = true, column = "a", missing = "nan" }, { units = 1 }, { missing = { "a", 1 } } }
local VARIABLES = { { variable = "A" }, { variable = "Z" }, { variable = "S" }, { variable = "cube" } }

local function damaged(bytes)
  for _ = 1, math.random(3) do
    local at, from = math.random(0, #bytes), math.random(0, #bytes)
    local piece = pick { pick(PIECES), string.char(math.random(0, 255)), bytes:sub(from, from + math.random(20)) }
    local lost = pick { 0, 1, #piece, #piece, math.random(8), math.random(20) == 1 and #bytes or 0 }
    bytes = bytes:sub(1, at) .. piece .. bytes:sub(at + lost + 1)
  end
  return bytes
end

describe("a damaged file", function()
  for format, seeds in pairs(SEEDS) do
    it("of the format " .. format .. " is read or refused", function()
      math.randomseed(tonumber(os.getenv("SMT_FUZZ_SEED")) or 1)
      smt.config { warnings = false, max_memory = smt.memory() + 20e6 }
      for _ = 1, TRIES * (format == "text" and 5 or 1) do
        local bytes, options = damaged(pick(seeds)), pick((format == "mat" or format == "npz") and VARIABLES or OPTIONS)
        local ran, A = pcall(files.read, bytes, options)
        local described, info = pcall(smt.fileinfo, files.path(), options)
        local context = ("%q: %s; %s"):format(bytes, A, info)
        assert(ran or A:find("^[^:]*:?%d*:? ?smt%.read: ") and not A:find("^smt%.[%w_.]+:%d+:"), context)
        assert(described or not ran and info:find("smt%.%a+: ") and not info:find("^smt%.[%w_.]+:%d+:"), context)
        assert(not ran or A:size(1) == info.rows and A:size(2) == info.cols, context)
      end
    end)
  end
end)

-- A checksum would stop all of these, so the damage goes into records before they are stored.
describe("a damaged record", function()
  local saved, mat = require "smt.formats.saved", require "smt.formats.mat"

  local function damage(fields)
    local at = 2 * math.random(#fields // 2)
    local value = fields[at]
    if type(value) == "table" then
      return damage(value)
    end
    local is_array = getmetatable(value) == "smt.matrix" and #value > 0
    fields[at] = pick { smt.zeros(0), smt.ones(math.random(7), math.random(3)), smt.vector { smt.i }, "complex",
      pick { "sum", "blocks", "kronecker", "hankel", "tau", "toeplitzn", "submatrix", "product" },
      is_array and value:copy():set(math.random(value:size(1)), 1, pick { -1, 0, 1, 2, 0.5, 1e9, 1e18, 0 / 0 }) or 1,
      is_array and value:copy():set(1, math.random(value:size(2)), pick { -1, 0, 1, 2, 7, 1e9 }) or 0 }
  end

  it("gives a matrix that works, or is refused", function()
    math.randomseed(tonumber(os.getenv("SMT_FUZZ_SEED")) or 1)
    smt.config { warnings = false, max_memory = smt.memory() + 20e6 }
    local matrices = require "tests.support.kinds" (function(A) return A end)
    local names = require("smt.arguments").sorted_keys(matrices)
    for try = 1, 2 * TRIES do
      local fields = saved.fields { A = matrices[pick(names)] }
      damage(fields)
      local bytes = mat.encode(fields)
      bytes = try % 4 > 0 and bytes or damaged("MATLAB 5.0 MAT-file, unsealed " .. bytes:sub(31))
      local ran, found = pcall(smt.load, files.holding(bytes))
      assert(ran or found:find("smt%.%a+: ") and not found:find("^smt%.[%w_.]+:%d+:"), found)
      if ran and getmetatable(found.A) == "smt.matrix" and math.max(found.A:size()) < 1000 then
        assert.equal(found.A:size(1), #(found.A * smt.ones(found.A:size(2))))
      end
    end
  end)
end)
