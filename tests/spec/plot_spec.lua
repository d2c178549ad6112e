local expect = require "tests.support.expect"
local files = require "tests.support.files"
local plot = require "smt.plot"
local smt = require "smt"
local thinning = require "smt.thinning"

expect.isolate(before_each, after_each)
teardown(files.clean)

local function svg(figure)
  figure.file = files.path(".svg")
  plot.lines(figure)
  return files.contents(figure.file)
end

describe("a plot of lines", function()
  it("goes to the terminal, or to an SVG or PNG file", function()
    local text = expect.output(function()
      plot.lines { { { 1, 2, 3 }, { 0, 50, 0 }, label = "tent" }, title = "Top" }
    end)
    assert.matches("Top.* 50 .*%*%*.*tent", text)
    local picture = svg { { smt.range(1, 9), smt.rand(9, 2), label = "both" }, { { 5 } }, xlabel = "across",
      logy = true }
    assert(picture:find("<svg") and picture:find(">both<") and picture:find(">across<"))
    plot.lines { { smt.rand(9):single() }, file = files.path(".png") }
    assert.same({ 480, 800 }, { smt.read(files.path(".png")):size() })
  end)

  it("keeps texts and file names as text", function()
    local mark = files.path(".mark")
    for _, form in ipairs { "`touch %s`", '"; system("touch %s"); "', "'\nsystem 'touch %s'\n#",
      "a_b^c @x {/d} \\ %s" } do
      local text = form:format(mark)
      local picture = svg { { { 1, 2 }, label = text }, title = text, xlabel = text, ylabel = text }
      local _, count = picture:gsub((">" .. text:gsub("\n", " ") .. "<"):gsub("%p", "%%%0"), "")
      assert.is_true(count >= 4, text)
    end
    assert.matches("a &lt; b &amp; \u{E9}?", svg { { { 1, 2 } }, title = "a < b & \u{E9}\xFF" }, 1, true)
    assert.matches("x[i[1]]\u{200B}>0", svg { { { 1, 2 } }, title = "x[i[1]]>0" }, 1, true)
    expect.failure(function() plot.lines { { { 1, 2 } }, file = "|touch " .. mark .. " #.svg" } end, "cannot write")
    assert.is_nil(io.open(mark))
  end)

  it("thins a long series, and keeps its peaks and its gaps", function()
    local n = 1000000
    local y = smt.rand(n):set({ 123457, 123458, 999999 }, { 50, -60, 70 }):set(smt.range(500000, 510000), 0 / 0)
    for _, x in ipairs { smt.vector(smt.range(1, n)), smt.range(n, 1, -1):power(3), smt.randn(n) } do
      local kept = thinning.curve(x, y)(":", 2)
      assert(#kept <= 6400 and kept:isnan():sum() > 0)
      expect.near({ 50, -60, 70 }, kept(kept:abs():gt(1):find()), 0)
    end
    expect.near(smt.range(1, 50), thinning.curve(smt.vector(smt.range(1, n)), y, true)(smt.range(1, 50), 1), 0)
    assert.is_true(#svg { { y } } < 200000)
  end)

  it("shows points: asked for, between gaps, and in the complex plane", function()
    local function count_points(figure)
      return select(2, svg(figure):gsub("<use xlink:href='#gpPt6'", ""))
    end
    assert.equal(0, count_points { { { 1, 2, 3 } } })
    assert.equal(3, count_points { { { 1, 2, 3 }, style = "points" } })
    assert.equal(3, count_points { { { 1, 0 / 0, 2, 0 / 0, 3 } } })
    assert.equal(1, count_points { { { 1, 2, 0 / 0, 3 } } })
    assert.equal(svg { { { 1, 3, 2 }, { 4, 5, 7 } } }, svg { { smt.complex(smt.vector { 1, 3, 2 }, { 4, 5, 7 }) } })
    local cloud = thinning.points(smt.rand(100000):set(777, 9), smt.zeros(100000))
    assert(cloud:size(1) < 100 and cloud(":", 1):max() == 9)
    expect.failure(function() plot.lines { { { 1 }, style = "dots" } } end, "style must be")
  end)

  it("has up to a hundred curves", function()
    assert.matches("gnuplot_plot_100", svg { { smt.rand(3, 100), label = "many" } })
    expect.failure(function() svg { { smt.rand(3, 100) }, { { 1 } } } end, "more than 100")
  end)

  it("says what it cannot draw", function()
    for cause, figure in pairs { ["table of curves"] = {}, ["sizes disagree"] = { { { 1, 2 }, { 1 } } },
      ["must be real"] = { { { 1 }, { smt.i } } }, ["no finite point"] = { { { 0 / 0, math.huge } } },
        ["is empty"] = { { {} } },
      ["each curve"] = { { 1, 2 } }, ["unknown option"] = { { { 1 } }, colour = 1 },
      ["title must be"] = { { { 1 } }, title = {} }, [".svg or .png"] = { { { 1 } }, file = "a.pdf" } } do
      expect.failure(function() plot.lines(figure) end, "smt.plot.lines", cause)
    end
    svg { { { 1, 0, -1, 10 } }, logy = true }
    expect.warning("2 values of y are not positive")
  end)
end)

describe("a plot of an image", function()
  it("may be one row or one column", function()
    for _, A in ipairs { smt.matrix { { 1, 0 } }, smt.vector { 1, 0 } } do
      plot.image(A, { file = files.path(".png") })
      local picture = smt.read(files.path(".png"))
      assert.same({ 255, 0 }, A:size(1) == 1 and { picture(240, 250), picture(240, 520) }
        or { picture(130, 385), picture(350, 385) })
    end
  end)

  it("has its first row at the top, and large entries light", function()
    plot.image(smt.vcat(smt.ones(1000, 1500), smt.zeros(1000, 1500)), { file = files.path(".png"), title = "`x`" })
    local picture = smt.read(files.path(".png"))
    assert.same({ 255, 0 }, { picture(130, 390), picture(350, 390) })
    assert.equal("t\n@ \n+?", expect.output(function() plot.image({ { 9, 0 }, { 5, 0 / 0 } }, { title = "t" }) end))
    for _, A in ipairs { smt.ones(1), smt.rand(1, 5), smt.rand(5, 1), smt.eye(3) } do
      plot.image(A, { file = files.path(".svg") })
      assert.matches("</svg>", files.contents(files.path(".svg")))
    end
  end)
end)
