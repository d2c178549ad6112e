local expect = require "tests.support.expect"
local smt = require "smt"

expect.isolate(before_each, after_each)

local exp, pi = math.exp, math.pi

describe("the gallery", function()
  it("has nineteen matrices, each with help and of any size", function()
    assert.equal(19, #smt.gallery())
    for _, name in ipairs(smt.gallery()) do
      assert.truthy(expect.output(function() smt.help(name) end):find(name .. "%(.*\n  %u"))
      for _, n in ipairs { 0, 1, 2, 5 } do
        local A = smt.gallery(name, n)
        assert.same({ n, name == "tphans" and 7 or n, name:find("^cr") and "circulant" or "toeplitz" },
          { A:size(1), A:size(2), A.type })
      end
      expect.failure(function() smt.gallery(name, -1) end, "smt.gallery", name, "-1")
      expect.failure(function() smt.gallery(name, name == "tparter" and "x" or 3, "x") end, name, '"x"')
    end
    expect.failure(function() smt.gallery("hilbert", 3) end, "hilbert", "gaussian")
  end)

  it("has the first columns and rows of the formulas", function()
    for _, case in ipairs {
      { { "algdec", 3, 2 }, { pi / 16, pi / 17, pi / 20 } },
      { { "expdec", 3, 2 }, { 1 / 2, 3 / 2 * exp(-2), 5 / 2 * exp(-4) } },
      { { "gaussian", 3, 2 }, { pi ^ -0.5, pi ^ -0.5 * exp(-1), pi ^ -0.5 * exp(-4) } },
      { { "tchow", 3, 2, 5 }, { 7, 4, 8 }, { 7, 1, 0 } },
      { { "tchow", 3 }, { 1, 1, 1 }, { 1, 1, 0 } },
      { { "tdramadah", 6 }, { 1, 0, 0, 1, 1, 0 }, { 1, 1, 0, 1, 0, 0 } },
      { { "tdramadah", 5, 2 }, { 1, 0, 0, 0, 0 }, { 1, 1, 0, 1, 0 } },
      { { "tdramadah", 5, 3 }, { 1, 0, 1, 0, 1 }, { 1, 1, 0, 0, 0 } },
      { { "tgrcar", 5 }, { 1, -1, 0, 0, 0 }, { 1, 1, 1, 1, 0 } },
      { { "tkms", 3, 2 * smt.i }, { 1, -2 * smt.i, -4 }, { 1, 2 * smt.i, -4 } },
      { { "tparter", 3 }, { 2, 2 / 3, 2 / 5 }, { 2, -2, -2 / 3 } },
      { { "tprolate", 4 }, { 0.5, 1 / pi, 0, -1 / (3 * pi) } },
      { { "ttoeppd", 3, 2, { 1, 2 }, { 0.25, 0.5 } }, { 3, -2, 1 } },
      { { "ttoeppen", 4 }, { 0, -10, 1, 0 }, { 0, 10, 1, 0 } },
      { { "ttridiag", 3, 7, nil, 9 }, { 2, 7, 0 }, { 2, 9, 0 } },
      { { "ttriw", { 2, 4 }, 5, 2 }, { 1, 0 }, { 1, 5, 5, 0 } },
      { { "ttriw", 3 }, { 1, 0, 0 }, { 1, -1, -1 } },
    } do
      local A = smt.gallery(table.unpack(case[1], 1, 5))
      expect.near(case[2], A(":", 1), nil, case[1][1])
      expect.near(case[3] or case[2], A:transpose()(":", 1), nil, case[1][1])
    end
  end)

  it("has the singular values of Hansen's matrix, under both names", function()
    local T = smt.gallery("tphans")
    expect.near({ 0, 0, 0, 4.1140, 6.2462, 12.004, 17.257 }, (T:transpose() * T:full()):eig():abs():power(0.5), 3e-5)
    assert.is_true(T == smt.gallery("tprkdef"))
  end)

  it("gives the limits of the condition numbers", function()
    for name, limit in pairs { algdec = 267.747, expdec = 58.1377, gaussian = 69.5228 } do
      expect.near(limit, select(2, smt.gallery(name, 1)), 2e-6)
      for _, s in ipairs { 0.6, 2 } do
        local T, bound = smt.gallery(name, 400, s)
        assert.is_true(T:cond() < bound and (name == "algdec" or T:cond() > 0.99 * bound))
      end
    end
    for _, s in ipairs { 0.3, 4, 60 } do
      local p, q = (1 - exp(-4 * s)) / s - 4 * exp(-2 * s), (1 + 1 / s) * exp(-3 * s) + (1 - 1 / s) * exp(-s)
      expect.near((p + 2 * q) / (p - 2 * q) * ((1 + exp(-s)) / (1 - exp(-s))) ^ 4,
        select(2, smt.gallery("expdec", 1, s)), 1e-11)
    end
  end)

  it("draws random matrices from the seed, with the stated distributions", function()
    local first = smt.gallery("tprandn", 3, 4, "c")
    smt.seed(1)
    assert.is_true(first == smt.gallery("tprandn", 3, 4, "c") and not smt.gallery("tprand", 3, "c"):isreal())
    local uniform, normal = smt.gallery("crrand", 10 ^ 5).c, smt.gallery("crrandn", 10 ^ 5).c
    assert.is_true(uniform:min() > 0 and uniform:max() < 1)
    expect.near({ 0.5, 1 / 3, 0, 1 }, smt.vector { uniform:sum(), uniform:dot(uniform), normal:sum(),
      normal:dot(normal) } / 10 ^ 5, 0.02)
  end)

  it("finds a user's file on package.path", function()
    local path = package.path
    finally(function() package.path = path end)
    package.path = "tests/support/?.lua;" .. path
    expect.near(smt.toeplitz { 1, 1 / 2, 1 / 3 }, smt.gallery("harmonic", 3))
    assert.equal(20, #smt.gallery())
    assert.truthy(expect.output(function() smt.help("harmonic") end):find("1 / (1 + abs(k))", 1, true))
  end)
end)
