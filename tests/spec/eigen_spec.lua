-- All eigenvalues and eigenvectors.
local expect = require "tests.support.expect"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

describe("eig", function()
  local function check_pairs(A, label)
    local values, V = A:eig { vectors = true }
    local n, tolerance = #A, A:isa("single") and 1e-5 or 1e-12
    expect.near(reference.multiply(samples.read(A), samples.read(V)), V * values:diag(), tolerance, label)
    expect.near(A:trace() + A:norm(), values:sum() + A:norm(), tolerance, label)
    expect.near(smt.ones(n), (V:ctranspose() * V):diag(), tolerance, label)
    expect.near(values:abs():sum(), A:eig():abs():sum(), tolerance, label)
    if A:ishermitian() then
      expect.near(smt.eye(n), V:ctranspose() * V, tolerance, label)
      assert(values:isreal() and V:isreal() == A:isreal(), label)
      assert(n == 1 or A.type:find("circulant") or values:diff():min() >= 0, label)
    end
  end

  it("gives eigenpairs of every kind, general and Hermitian", function()
    for _, kind in ipairs { "circulant", "toeplitz", "hankel", "circulant2", "toeplitz2", "dense" } do
      for _, n in ipairs { 1, 2, 3, 12, 13 } do
        for _, element in ipairs(samples.elements) do
          local A = samples.new(kind, n, n, element)
          check_pairs(A, kind .. n)
          check_pairs(A + A:ctranspose(), "Hermitian " .. kind .. n)
        end
      end
    end
  end)

  it("has a closed form for tridiagonal matrices", function()
    for _, sides in ipairs { { -1, -1 }, { 2, 0.5 }, { -1, -3 }, { 1, -4 }, { smt.i, -smt.i }, { smt.i, 2 } } do
      check_pairs(smt.gallery("ttridiag", 9, sides[1], 0.3, sides[2]))
    end
    local n = 10 ^ 6
    expect.near(4 * math.sin(math.pi / (2 * n + 2)) ^ 2, smt.gallery("ttridiag", n):eig()[1])
  end)

  it("keeps FFT order for a circulant", function()
    expect.near({ 10, smt.complex(-2, 2), -2, smt.complex(-2, -2) }, smt.circulant { 1, 2, 3, 4 }:eig())
  end)

  it("warns when the eigenvalues are sensitive to rounding", function()
    smt.gallery("tgrcar", 200):eig()
    expect.warning("far from normal")
    smt.gallery("ttriw", 60):full():eig()
  end)
end)
