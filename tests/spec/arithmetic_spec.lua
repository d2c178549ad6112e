local expect = require "tests.support.expect"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local OPERANDS = { "table", "scalar", table.unpack(samples.kinds) }
local SIZES = { { 0, 0 }, { 1, 1 }, { 2, 2 }, { 6, 6 }, { 7, 7 }, { 3, 5 }, { 0, 2 } }
local WIDER = { circulant = "toeplitz", circulant2 = "toeplitz2" }

local function type_of(kind)
  return kind == "table" and "dense" or kind:gsub("sparse ", "")
end

local function entrywise_kind(left, right)
  left, right = type_of(left), type_of(right)
  if left == "scalar" or right == "scalar" then
    return left == "scalar" and right or left
  end
  return (left == right or left == WIDER[right]) and left or right == WIDER[left] and right or "dense"
end

local function is_multiple_of_identity(R)
  for k = 1, #R.re do
    local diagonal = (k - 1) % (math.sqrt(#R.re) + 1) == 0
    if R.re[k] ~= (diagonal and R.re[1] or 0) or R.im[k] ~= (diagonal and R.im[1] or 0) then
      return false
    end
  end
  return #R.re > 0
end

--- A two-level matrix keeps its kind in a sum with a one-level multiple of the identity.
local function shifted_kind(name, kind, other, R)
  local one_level = type_of(other) == "circulant" or type_of(other) == "toeplitz"
  return (name == "add" or name == "subtract") and kind:find("2$") and one_level and is_multiple_of_identity(R) and kind
end

local fits = samples.has_size

local function composes(left, right)
  return samples.composes[left] or samples.composes[right]
end

--- A sum or a product with one of the kinds that compose never turns two structured matrices dense.
local function check_structure(left, right, C, case)
  local function structured(kind) return type_of(kind) ~= "dense" and kind ~= "scalar" end
  assert(not (case.plain and structured(left) and structured(right)) or samples.composes[C.type], case.label)
end

--- Calls `check` for every pairing of element types, with the right operand's size from `right_size`.
local function each_pairing(left, right, right_size, check)
  for _, size in ipairs(SIZES) do
    local m, n = table.unpack(size)
    local p, q = right_size(m, n)
    for _, first in ipairs(fits(left, m, n) and fits(right, p, q) and samples.elements or {}) do
      for _, second in ipairs(samples.elements) do
        local A, R = samples.new(left, m, n, first)
        local B, S = samples.new(right, p, q, second)
        local function keeps(kind) return kind ~= "table" and kind ~= "scalar" end
        local single = keeps(left) and first:find("single") or keeps(right) and second:find("single")
        check(A, B, R, S, {
          label = ("%s %d x %d, %s"):format(first, m, n, second),
          single = single ~= nil and single ~= false,
          real = not (first .. second):find("complex"),
          plain = #R.re ~= 1 or left == "scalar",
        })
      end
    end
  end
end

local function same_size(m, n) return m, n end

local function method(name)
  return function(A, B) return smt.methods("dense")[name](A, B) end
end

local ENTRYWISE = {
  add = function(A, B) return A + B end,
  subtract = function(A, B) return A - B end,
  times = method("times"), rdivide = method("rdivide"), ldivide = method("ldivide"), power = method("power"),
}

for _, left in ipairs(OPERANDS) do
  for _, right in ipairs((left == "table" or left == "scalar") and samples.kinds or OPERANDS) do
    describe(left .. " with " .. right, function()
      it("combines entry by entry, in the less structured kind", function()
        each_pairing(left, right, same_size, function(A, B, R, S, case)
          for name, operation in pairs(ENTRYWISE) do
            if name ~= "power" or not (left:find("sparse") or left:find("2$") or left == "diagonal") then
              local C = operation(A, B)
              expect.near(reference.combine(reference.binary[name], R, S), C, nil, name .. " " .. case.label)
              assert(C:isa("single") == case.single and (name == "power" or C:isreal() == case.real), case.label)
              local kind = shifted_kind(name, left, right, S) or shifted_kind(name, right, left, R)
              if not composes(left, right) then
                assert(not case.plain or C.type == (kind or entrywise_kind(left, right)), C.type .. " " .. case.label)
              elseif name == "add" or name == "subtract" then
                check_structure(left, right, C, case)
              end
            end
          end
        end)
      end)

      it("multiplies, into a circulant only from two", function()
        local function conformable(m, n) return n, samples.is_square_kind(right) and n or m end
        each_pairing(left, right, conformable, function(A, B, R, S, case)
          local C = A * B
          expect.near(reference.multiply(R, S), C, nil, case.label)
          assert(C:isa("single") == case.single and C:isreal() == case.real, case.label)
          if composes(left, right) then
            return check_structure(left, right, C, case)
          end
          local kept = left == "scalar" or right == "scalar" or left:find("circulant")
            and type_of(left) == type_of(right)
          assert(not case.plain or C.type == (kept and entrywise_kind(left, right) or "dense"), case.label)
        end)
      end)

      it("compares by value", function()
        each_pairing(left, right, same_size, function(A, B, R, S, case)
          local equal = R.m == S.m and R.n == S.n
          for k = 1, equal and #R.re or 0 do
            equal = equal and R.re[k] == S.re[k] and R.im[k] == S.im[k]
          end
          assert(method("isequal")(A, B) == equal and method("isequal")(A, samples.to_smt(R, "complex")), case.label)
        end)
      end)
    end)
  end
end

local function dominant(kind, n, element)
  local A, R = samples.new(kind, n, n, element)
  local shift, S = 40 * smt.eye(n), reference.map(function(a) return 40 * a end, reference.identity(n))
  if kind == "hankel" then
    local h = smt.zeros(n)
    h[n] = 40
    shift, S = smt.hankel(h), reference.new(n, n, function(i, j) return i + j == n + 1 and 40 or 0 end)
  elseif kind == "diagonal" then
    shift = smt.diagonal(40 * smt.ones(n))
  elseif kind:find("2$") then
    shift = smt[kind](40, A.rows, A.cols)
  end
  return A + shift, reference.combine(reference.binary.add, R, S)
end

for _, kind in ipairs(samples.kinds) do
  describe("a " .. kind .. " matrix", function()
    it("divides every kind from the left and from the right", function()
      for _, other in ipairs { "table", table.unpack(samples.kinds) } do
        for _, n in ipairs { 2, 6, 7 } do
          for _, element in ipairs(samples.elements) do
            local A, R = dominant(kind, n, element)
            local B, S = samples.new(other, n, n, samples.elements[math.random(4)])
            local periodic = kind:find("circulant") and type_of(kind) == type_of(other)
            local X, Y = A:solve(B), B / A
            expect.near(reference.solve(R, S), X, nil, other)
            expect.near(reference.transpose(reference.solve(reference.transpose(R), reference.transpose(S))), Y, nil,
              other)
            local scaled = kind == "diagonal" and type_of(other) ~= "dense" and (other == kind and kind or "lazy")
            assert.same({ scaled or periodic and A.type or "dense", X.type }, { X.type, Y.type })
          end
        end
      end
    end)

    it("has an inverse and whole powers", function()
      local inverse_type = { toeplitz = "toeplitz_inverse", circulant = "circulant", circulant2 = "circulant2",
        diagonal = "diagonal" }
      for _, n in ipairs { 2, 6, 7 } do
        for _, element in ipairs(samples.elements) do
          local A, R = dominant(kind, n, element)
          local inverse = reference.solve(R, reference.identity(n))
          expect.near(inverse, A:inv())
          assert.equal(inverse_type[A.type] or "dense", A:inv().type)
          expect.near(reference.identity(n), A ^ 0)
          for _, step in ipairs { 1, -1 } do
            local power = reference.identity(n)
            for k = step, 3 * step, step do
              power = reference.multiply(power, step > 0 and R or inverse)
              expect.near(power, A ^ k, nil, "power " .. k)
              local kept = k == 1 or kind:find("circulant") or kind == "diagonal"
              assert.equal(kept and A.type or k > 0 and samples.composes[kind] and "lazy" or "dense", (A ^ k).type)
            end
          end
        end
      end
    end)

    it("has a square root and an exponential", function()
      for _, element in ipairs { "double", "complex" } do
        local A, R = samples.new(kind == "sparse toeplitz" and "toeplitz" or kind, 6, 6, element)
        local root = samples.read(A ^ 0.5)
        expect.near(R, reference.multiply(root, root), 1e-12)
        local sum, term = reference.identity(6), reference.identity(6)
        for k = 1, 40 do
          term = reference.map(function(a, b) return a * math.log(1.1) / k, b * math.log(1.1) / k end,
            reference.multiply(term, R))
          sum = reference.combine(reference.binary.add, sum, term)
        end
        expect.near(sum, 1.1 ^ A, 1e-12)
        assert.equal(A:isreal(), (1.1 ^ A):isreal())
      end
    end)
  end)
end

describe("special operands", function()
  it("let a 1 x 1 matrix act as a scalar that keeps the kind", function()
    local T = smt.toeplitz { 2, 4, 6 }
    for _, two in ipairs { 2, smt.matrix { { 2 } }, smt.circulant { 2 }, { 2 } } do
      assert.is_true(T / two == smt.toeplitz { 1, 2, 3 })
      assert.equal("toeplitz", (two * T).type)
    end
    assert.is_true(smt.circulant { 2 }:solve(T) == smt.toeplitz { 1, 2, 3 })
  end)

  it("give empty results the sizes that Matlab does", function()
    assert.same({ 0, 0 }, { smt.circulant {}:inv():size() })
    assert.same({ 0, 3 }, { smt.toeplitz {}:solve(smt.zeros(0, 3)):size() })
    expect.near(smt.zeros(2, 3), smt.toeplitz({ 1, 2 }, {}) * smt.zeros(0, 3))
    assert.same({ 1, 0, 1, 0 }, { smt.toeplitz {}:det(), smt.toeplitz {}:sum(), smt.toeplitz {}:prod(),
      smt.zeros(0):norm() })
  end)

  it("keep sparse storage while zeros stay zeros", function()
    local S, F = smt.gallery("ttridiag", 10 ^ 9), smt.gallery("tkms", 5)
    for _, A in ipairs { S + S, S - smt.eye(10 ^ 9), 2 * S, S / 3, -S, S:abs(), S:times(S), S:power(2), S:transpose(),
      S:tril(), S(smt.range(2, 10 ^ 8), smt.range(1, 10 ^ 8)), S:single(), smt.eye(10 ^ 9) ^ 5, F:times(smt.eye(5)) } do
      assert.is_true(A:issparse())
    end
    assert.is_false((smt.eye(5) + 1):issparse() or (smt.eye(5) + F):issparse())
    assert.same({ -1, 3, 0, 3 * 10 ^ 9 - 2 },
      { S[10 ^ 9][10 ^ 9 - 1], (S + smt.eye(10 ^ 9))(-1, -1), S(1, -1), S:nnz() })
    assert.same({ 4, 2 * 10 ^ 9 }, { S:norm(1), S:trace() })
  end)

  it("number sparse diagonals upward", function()
    expect.near({ { 2, 0, 5 }, { 7, 2, 0 } }, smt.sparse_toeplitz(2, 3, { [-1] = 7, [0] = 2, [2] = 5 }))
    expect.near({ { 0, 3, 0 }, { 0, 0, 3 }, { 3, 0, 0 } }, smt.sparse_circulant(3, { [1] = 1, [-2] = 2 }))
    expect.failure(function() smt.sparse_toeplitz(2, 2, { [2] = 1 }) end, "smt.sparse_toeplitz", "no diagonal 2")
  end)

  it("raise zeros to a power", function()
    expect.near({ { 1, 1 }, { 1, 1 } }, smt.eye(2):power(0))
    expect.near({ { 2, 1 }, { 1, 2 } }, smt.matrix { { 2 } }:power(smt.eye(2)))
  end)

  it("take a fractional power of a defective matrix", function()
    expect.near({ { 1, 0.5 }, { 0, 1 } }, smt.toeplitz({ 1, 0 }, { 1, 1 }) ^ 0.5)
  end)
end)

describe("complex scalars", function()
  it("follow the rules of arithmetic", function()
    local z = smt.complex(3, 4)
    assert.is_true(z * z == smt.complex(-7, 24) and z ^ 2 == z * z and 25 / z == z:conj() and -z + 3 == -4 * smt.i)
    assert.same({ 3, 4, 5, math.atan(4, 3), "3+4i", "z = 3-4i" },
      { z.re, z.im, z:abs(), z:angle(), tostring(z), "z = " .. z:conj() })
    expect.near(-1, math.exp(1) ^ (math.pi * smt.i))
    expect.near({ smt.complex(1, 3), smt.complex(2, 4) }, smt.complex({ 1, 2 }, { 3, 4 }))
    expect.failure(function() z.re = 1 end, "immutable")
  end)
end)
