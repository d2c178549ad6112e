local expect = require "tests.support.expect"
local precise = require "tests.support.precise"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local function random(n, element, cols)
  local x = element:find("complex") and smt.complex(smt.randn(n, cols), smt.randn(n, cols)) or smt.randn(n, cols)
  return element:find("single") and x:single() or x
end

--- Compares rows of A x from both ends and from all over with their sums, written out. `entry` gives
--- the index of entry (i, j) in `t`.
local function check_rows(A, t, entry, x, label)
  local m, n = A:size()
  local T, X, y = samples.read(t), samples.read(x), A * x
  assert.same({ m, x:size(2) }, { y:size() })
  local tolerance = (y:isa("single") and 1e-6 or 2e-15) * t:norm() * math.sqrt(math.log(n + 2)) * 4
  for trial = 1, 8 do
    local i, column = trial == 1 and 1 or trial == 2 and m or math.random(m), math.random(X.n)
    local re, im, lost_re, lost_im = 0, 0, 0, 0
    for j = 1, n do
      local k, p = entry(i, j), j + (column - 1) * n
      local a, b = T.re[k] * X.re[p] - T.im[k] * X.im[p] + lost_re, T.re[k] * X.im[p] + T.im[k] * X.re[p] + lost_im
      re, im, lost_re, lost_im = re + a, im + b, a - (re + a - re), b - (im + b - im)
    end
    expect.at_most(tolerance, (y(i, column) - smt.complex(re, im)):abs(), ("%s %d x %d, row %d"):format(label, m, n, i))
  end
end

local function check_toeplitz(m, n, element, cols, band)
  local t = random(m + n - 1, element)
  if band then
    t = t:times(smt.vector(m + n - 1, function(k) return (k - n <= band and n - k <= band // 2) and 1 or 0 end))
  end
  local T = smt.toeplitz(t(smt.range(n, m + n - 1)), t(smt.range(n, 1, -1)))
  local function entry(i, j) return i - j + n end
  check_rows(T, t, entry, random(n, element, cols), element)
  local x = random(m, element)
  expect.near((T:transpose() * x):transpose(), x:transpose() * T, x:isa("single") and 1e-5 or 1e-13)
  if band then
    check_rows(T:sparse(), t, entry, random(n, element), "sparse " .. element)
  end
end

describe("a product", function()
  for _, element in ipairs(samples.elements) do
    it("of " .. element .. " Toeplitz matrices is right on both sides of each change of route", function()
      for _, n in ipairs { 1, 2, 3, 15, 16, 17, 31, 32, 33, 47, 64, 65, 97, 128, 129, 257, 1000, 3584, 4096, 5121, 8193,
        16384, 16385, 40000 } do
        check_toeplitz(n, n, element)
      end
      for _, size in ipairs { { 25, 26 }, { 1, 300 }, { 300, 1 }, { 5000, 16 }, { 17, 5000 }, { 9000, 700 },
        { 700, 20011 } } do
        check_toeplitz(size[1], size[2], element, 3)
      end
    end)

    it("of " .. element .. " band matrices is right for each width", function()
      for _, band in ipairs { 0, 1, 10, 11, 42, 43, 170, 1200 } do
        check_toeplitz(20011, 19000, element, 2, band)
      end
    end)

    it("of " .. element .. " circulants is right at smooth, prime and odd orders", function()
      for _, n in ipairs { 2, 16, 17, 30, 64, 97, 100, 243, 1009, 1024, 4096, 32768, 32771 } do
        local c = random(n, element)
        check_rows(smt.circulant(c), c, function(i, j) return (i - j) % n + 1 end, random(n, element, 2), element)
      end
    end)
  end

  it("is right when it is large enough for threads, with one and with all", function()
    for _, threads in ipairs { 1, 0 } do
      smt.config { threads = threads }
      check_toeplitz(300007, 2 ^ 18, "double")
      check_toeplitz(500, 500, "complex", 200)
    end
  end)

  it("does not depend on the embedding, the planner or the kept spectrum", function()
    for _, settings in ipairs { { embedding = "tight" }, { embedding = "pow2" }, { toeprem = false },
      { planner = "measure" } } do
      smt.config(settings)
      check_toeplitz(301, 200, "double")
      check_toeplitz(300, 200, "complex")
    end
  end)

  it("survives entries near overflow and underflow", function()
    local T, x = smt.gallery("tprandn", 500), smt.randn(500)
    for _, scales in ipairs { { 1e300, 1 }, { 1e-300, 1 }, { 1, 1e305 }, { 1e-300, 1e300 }, { 1e300, 1e-305 } } do
      local a, b = table.unpack(scales)
      expect.near(T:full() * x, (T * a) * (x * b) / (a * b))
    end
    expect.near(T:full() * x, ((T * 1e35):single() * (x * 1e-30)):double() / 1e5, 4e-6)
  end)

  it("of an image is its convolution with the kernel", function()
    for _, kind in ipairs { "toeplitz2", "circulant2" } do
      for _, element in ipairs(samples.elements) do
        local A, R = samples.new(kind, 143, 143, element)
        local x, X = samples.new("dense", 143, 2, element)
        expect.near(reference.multiply(R, X), A * x)
        expect.near(reference.multiply(reference.transpose(X), R), x:transpose() * A)
      end
    end
    local kernel, point = smt.matrix { { 1, 2, 3 }, { 4, 5, 6 }, { 7, 8, 9 } }, smt.zeros(3, 3)
    point[2][2] = 1
    expect.near(kernel(":"), smt.toeplitz2(kernel, 3, 3) * point(":"))
  end)

  it("of a large image separates into Toeplitz or circulant products", function()
    for _, element in ipairs(samples.elements) do
      local rows, cols, down, across = 131, 150, random(7, element), random(5, element)
      local X, kernel = random(rows, element, cols), down * across:transpose()
      for kind, build in pairs { toeplitz2 = function(n, t) return smt.sparse_toeplitz(n, n, t) end,
        circulant2 = smt.sparse_circulant } do
        local function along(n, weights)
          local diagonals = {}
          for k, weight in ipairs(weights) do
            diagonals[(#weights + 1) // 2 - k] = weight
          end
          return build(n, diagonals):full()
        end
        local A, left, right = smt[kind](kernel, rows, cols), along(rows, down), along(cols, across)
        expect.near((left * X * right:transpose())(":"), A * X(":"))
        expect.near((left:transpose() * X * right)(":"), (X(":"):transpose() * A):transpose())
      end
      local C = smt.circulant2(kernel, rows, cols)
      expect.near(smt.fft(smt.fft(C.c:reshape(rows, cols)):transpose()):transpose()(":"), C.ev)
      expect.near((C * C).c, (C ^ (2 + 1e-15)).c, X:isa("single") and 1e-5 or 1e-13)
    end
  end)

  it("can go into a given matrix without taking memory", function()
    local T, x, y = smt.gallery("tprandn", 700), smt.randn(700), smt.zeros(700)
    expect.near(T:full() * x, T:mul(x, y))
    collectgarbage()
    local held = smt.memory()
    assert.is_true(rawequal(y, T:mul(x, y)))
    assert.equal(held, smt.memory())
    expect.failure(function() T:mul(x, x) end, "mul", "operands")
    expect.failure(function() T:mul(x, smt.zeros(3)) end, "700 x 1", "3 x 1")
  end)

  it("does not depend on the number of threads", function()
    for _, case in ipairs { { "tprandn", 9000, 1 }, { "tprandn", 150000, 1 }, { "crrandn", 1 << 16, 1 },
      { "tprandn", 3000, 40 }, { "ttridiag", 100000, 2 } } do
      local T, x = smt.gallery(case[1], case[2]), smt.randn(case[2], case[3])
      smt.config { threads = 1 }
      local alone = (1 * T) * x
      smt.config { threads = 0 }
      for _ = 1, 5 do
        assert.is_true(alone == (1 * T) * x)
      end
    end
  end)
end)

describe("the Fourier transform", function()
  it("of a length with a large prime factor has the entries of its definition", function()
    for _, n in ipairs { 1009, 2 * 1009, 10007 } do
      for _, element in ipairs(samples.elements) do
        local x = random(n, element, 2)
        local y, rows = smt.fft(x), { 1, 2, n // 2 + 1, n // 2 + 2, n }
        local F = reference.new(#rows, n, function(i, j)
          local angle = -2 * math.pi * ((rows[i] - 1) * (j - 1) % n) / n
          return math.cos(angle), math.sin(angle)
        end)
        expect.near(reference.multiply(F, samples.read(x)), y(rows, ":"))
        expect.near(x, smt.ifft(y))
        assert.equal(x:isreal(), smt.ifft(y):isreal())
      end
    end
  end)

  it("agrees with its definition, and inverts", function()
    for _, n in ipairs { 2, 7, 12, 64 } do
      for _, element in ipairs(samples.elements) do
        local x, X = samples.new("dense", n, 3, element)
        expect.near(reference.multiply(reference.fourier(n), X), smt.fft(x))
        expect.near(X, smt.ifft(smt.fft(x)))
        assert.equal(x:isreal(), smt.ifft(smt.fft(x)):isreal())
        expect.near(smt.fft(x(":", 1)):transpose(), smt.fft(x(":", 1):transpose()))
      end
    end
  end)
end)

describe("a product of whole numbers", function()
  it("is exact for every kind", function()
    local function whole(m, n) return (smt.randn(m, n) * 1000):round() end
    local c = whole(300)
    for _, A in ipairs { smt.toeplitz(smt.range(1, 38)), smt.toeplitz(c), smt.circulant(c + smt.i * whole(300)),
      smt.hankel(c), smt.toeplitz2(whole(5, 7), 20, 15), smt.circulant2(whole(5, 7), 20, 15),
      smt.toeplitz(c:sign()):single() } do
      local x = A:isa("single") and whole(#A, 2):sign() or whole(#A, 2)
      assert.is_true(A * x == precise.product(A, x))
      assert.is_true(x:transpose() * A == precise.product(x:transpose(), A))
    end
  end)
end)
