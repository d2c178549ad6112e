-- The examples, and what only shows in a process of its own.
local shell = require "tests.support.shell"
local smt = require "smt"

local scratch
setup(function() scratch = shell.folder() end)
teardown(function() shell.run("rm -rf %s", scratch) end)

local function example(arguments)
  return shell.run("cd %s; $SMT_LUA $ROOT/docs/examples/%s", scratch, arguments)
end

describe("the example", function()
  it("deblur sharpens its own image and a user's", function()
    local before, after = example("deblur.lua"):match("([%d.]+) blurred, ([%d.]+) deblurred")
    assert.is_true(tonumber(after) < 0.7 * tonumber(before))
    local own = smt.read(scratch .. "/deblurred.pgm")
    shell.expect(example("deblur.lua blurred.pgm 2.5"), "256 x 384")
    assert.is_true(own == smt.read(scratch .. "/deblurred.pgm"))
  end)

  it("deblur improves a noisy image, which a small fixed damp makes worse", function()
    local sharp = smt.matrix(96, 96, function(i, j) return 120 + 80 * math.sin(i * i / 300) * math.cos(j / 4) end)
    local bell = smt.vector(21, function(i) return math.exp(-(i - 11) ^ 2 / 12.5) end)
    local edge = smt.vector(116, function(i) return math.min(math.max(i - 10, 11 - i), 203 - i) end)
    local blur = smt.toeplitz2(bell * bell:transpose() / bell:sum() ^ 2, 116, 116)
    local noisy = (blur * sharp(edge, edge)(":")):reshape(116, 116)(smt.range(11, 106), smt.range(11, 106))
    noisy = (noisy + 4 * smt.randn(96, 96)):round()
    smt.write(scratch .. "/noisy.pgm", noisy)
    local function error_after(damp)
      example("deblur.lua noisy.pgm 2.5 " .. damp)
      return (smt.read(scratch .. "/deblurred.pgm") - sharp):norm("fro") / (noisy - sharp):norm("fro")
    end
    assert.is_true(error_after("") < 0.8 and error_after("0.01") > 1)
  end)

  it("deblur improves a cropped picture, whose edges fit no model", function()
    local scene = smt.circulant2(smt.ones(3, 3) / 9, 150, 150) * smt.randn(150, 150):cumsum():cumsum(2)(":")
    scene = (scene:reshape(150, 150) / 12):sin():gt(0) * 120 + 60
    local middle = smt.range(16, 135)
    for _, case in ipairs { { 1, 0 }, { 3, 0 }, { 2, 2 } } do
      local sigma, noise = table.unpack(case)
      local bell = (smt.range(-4 * sigma, 4 * sigma):power(2) / (-2 * sigma ^ 2)):exp()
      local blurred = smt.toeplitz2(bell * bell:transpose() / bell:sum() ^ 2, 150, 150) * scene(":")
      blurred = (blurred:reshape(150, 150)(middle, middle) + noise * smt.randn(120, 120)):round()
      smt.write(scratch .. "/cropped.pgm", blurred)
      example("deblur.lua cropped.pgm " .. sigma)
      local sharp = scene(middle, middle)
      assert.is_true((smt.read(scratch .. "/deblurred.pgm") - sharp):norm("fro") < (blurred - sharp):norm("fro"))
    end
  end)

  it("preconditioners shows that only tau is not slowed by the symbol's zero", function()
    local output = example("preconditioners.lua 1024")
    local tau, optimal = output:match("tau +converges in (%d+)"), output:match("optimal +converges in (%d+)")
    assert.is_true(tonumber(tau) <= 8 and tonumber(optimal) >= 2 * tonumber(tau))
    shell.expect(output, "drew spectra.png", "drew convergence.png")
  end)

  it("forecast finds the known order of the sunspots, and continues a user's series", function()
    shell.expect(example("forecast.lua"), "309 values; order 9 ")
    local x, noise = { 0 }, smt.randn(20000)
    for i = 2, #noise do
      x[i] = 0.8 * x[i - 1] + (i == #noise and 20 or noise[i])
    end
    smt.write(scratch .. "/series.csv", x)
    local forecast, deviation = example("forecast.lua series.csv"):match("step  2: +(%S+) %+%- (%S+)")
    assert.near(0.64 * x[#x], tonumber(forecast), 0.6)
    assert.near(math.sqrt(1.64), tonumber(deviation), 0.05)
  end)

  it("ssa finds the eleven-year cycle", function()
    local period, share = example("ssa.lua"):match("period: (%S+) steps.-(%d+)%%")
    assert.near(11, tonumber(period), 0.5)
    assert.is_true(tonumber(share) > 40)
  end)

  it("each draws its result, also from a user's sound or photograph", function()
    local tone = (2 * math.pi / 40 * smt.range(1, 4000)):sin() / 2
    smt.write(scratch .. "/tone.wav", smt.hcat(tone, tone) + smt.randn(4000, 2) / 20, { rate = 8000 })
    shell.expect(example("ssa.lua tone.wav"), "period: 40.0 steps", "drew ssa.png")
    for _, name in ipairs { "forecast", "hurst", "var" } do
      shell.expect(example(name .. ".lua tone.wav"), "drew " .. name .. ".png")
    end
    shell.expect(example("deblur.lua $ROOT/tests/samples/colour.png 0.5"), "wrote deblurred.png, 9 x 11", "drew")
    assert.equal("png", smt.fileinfo(scratch .. "/deblur.png").format)
    assert.equal(3, smt.fileinfo(scratch .. "/deblurred.png").channels)
  end)

  it("var recovers its coefficients", function()
    assert.is_true(tonumber(example("var.lua"):match("largest error: (%S+)")) < 0.03)
  end)

  it("diffusion converges to its manufactured solution at first order", function()
    local coarse, fine = example("diffusion.lua"):match(" 1000 points: largest error (%S+).*100000 points: %D+(%S+)")
    assert.near(100, tonumber(coarse) / tonumber(fine), 15)
  end)

  it("hurst recovers the exponent of its simulation and of a user's white noise", function()
    assert.near(0.8, tonumber(example("hurst.lua"):match("^100000 points: H = (%S+)")), 0.008)
    smt.write(scratch .. "/noise.npy", smt.randn(5000) + 7)
    assert.near(0.5, tonumber(example("hurst.lua noise.npy"):match("H = (%S+)")), 0.035)
  end)

  it("hurst says that a random walk lies on a bound", function()
    smt.write(scratch .. "/walk.npy", smt.randn(2000):cumsum())
    shell.expect(example("hurst.lua walk.npy"), "H = 0.99 lies on a bound", "differences")
  end)

  it("gaussian_process forecasts five years of CO2 far better than their trend", function()
    local output = example("gaussian_process.lua")
    shell.expect(output, "^2284 weeks, 59 of them missing")
    local fitted, plain = output:match("square error (%S+) ppm, against (%S+)")
    assert.is_true(tonumber(fitted) < 0.6 * tonumber(plain))
  end)
end)

describe("make setup", function()
  it("installs by goal", function()
    shell.run([[mkdir %s/bin; cd %s/bin; for name in apt-get dpkg-query sudo; do ln -s /bin/true $name; done]],
      scratch, scratch)
    local function wanted(goals)
      return shell.run("PATH=%s/bin:$PATH sh .ci/setup %s", scratch, goals)
    end
    shell.expect(shell.run("make -n setup demo | head -n 1"), "setup demo")
    shell.expect(wanted("demo"), "libfftw3%-dev")
    assert.is_nil(wanted("demo"):find("clang") or wanted("demo"):find("busted"))
    shell.expect(wanted("test lint"), "busted", "clang%-tidy", "lua%-check")
  end)
end)

describe("in the standalone interpreter", function()
  -- This solve takes hours, so only an interrupt ends it before the kill.
  local ENDLESS = [[$SMT_LUA -l smt -e 'smt.config { progress = true }
    smt.gallery("tprandn", 2 ^ 19):solve(smt.ones(2 ^ 19), { method = "pivoted" })']]

  it("Ctrl-C stops a solve, which has drawn its bar", function()
    shell.expect(shell.try("timeout --foreground -k 30 -s INT 4 %s", ENDLESS), "interrupted!", "smt: pivoted +%[")
  end)

  it("the tutorial runs straight through without a terminal", function()
    shell.expect(shell.run("$SMT_LUA -l smt -e 'smt.tutorial()' < /dev/null"), "1%. A circulant", "\t3\n", "A:logdet")
  end)

  it("warnings go to stderr, and loading makes no globals", function()
    shell.expect(shell.run([[$SMT_LUA -e 'setmetatable(_G, { __newindex = error })
      require("smt").toeplitz({ 1 }, { 2 })' 2>&1 >/dev/null]]), "^warning: smt.toeplitz")
  end)

  it("a plot without gnuplot names its package", function()
    shell.expect(shell.try([[lua=$(command -v $SMT_LUA); PATH=%s $lua -l smt -e 'smt.plot.lines { { { 1 } } }']],
      scratch),
      "install the package gnuplot%-nox")
  end)

  it("a write keeps a link and its target's permissions, and leaves no draft", function()
    shell.expect(shell.run([[mkdir %s/w; cd %s/w; echo 1 > real.csv; chmod 600 real.csv; ln -s real.csv link.csv
      $SMT_LUA -l smt -e 'smt.write("link.csv", { 2 })'; cat real.csv; stat -c %%a real.csv; ls -A]], scratch, scratch),
      "^2\n600\nlink.csv\nreal.csv\n$")
  end)

  it("a write that runs out of room leaves the old file whole", function()
    shell.expect(shell.try([[mkdir %s/f; cd %s/f; echo 1 > old.csv; trap '' XFSZ; ulimit -f 8
      $SMT_LUA -l smt -e 'smt.write("old.csv", smt.rand(9000))' || cat old.csv; ls -A]], scratch, scratch),
      "cannot write old.csv", "\n1\nold.csv\n$")
  end)
end)
