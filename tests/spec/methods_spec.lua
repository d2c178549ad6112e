local expect = require "tests.support.expect"
local judge = require "tests.support.judge"
local reference = require "tests.support.reference"
local samples = require "tests.support.samples"
local smt = require "smt"

expect.isolate(before_each, after_each)

local new, at, range = reference.new, reference.at, smt.range
local SIZES = { { 0, 0 }, { 1, 1 }, { 2, 2 }, { 7, 7 }, { 12, 12 }, { 3, 5 }, { 5, 3 }, { 1, 4 }, { 4, 1 }, { 0, 3 } }

local function each_sample(kind, check)
  for _, size in ipairs(SIZES) do
    local m, n = table.unpack(size)
    for _, element in ipairs(samples.has_size(kind, m, n) and samples.elements or {}) do
      local A, R = samples.new(kind, m, n, element)
      check(A, R, m, n, element:find("single") and 4e-6 or 1e-14)
    end
  end
end

local function largest_column_sum(R)
  local sums = reference.reduce_columns(reference.folds.sum, reference.map(reference.unary.abs, R))
  return math.max(table.unpack(sums.re))
end

for _, kind in ipairs(samples.kinds) do
  local has_diagonals = kind:find("circulant$") or kind:find("toeplitz$") and kind ~= "block_toeplitz"
  local has_slots = kind ~= "lazy" and kind ~= "kronecker"

  describe("a " .. kind .. " matrix", function()
    it("has the entries of its definition, by every route", function()
      each_sample(kind, function(A, R, m, n)
        local function parts(z) return smt.complex(z).re, smt.complex(z).im end
        local vector = kind == "dense" and (m == 1 or n == 1)
        expect.near(R, A, 0)
        expect.near(R, new(m, n, function(i, j) return parts(A(i, j)) end), 0)
        expect.near(R, new(m, n, function(i, j) return parts(A(i - m - 1, j - n - 1)) end), 0)
        expect.near(R, new(m, n, function(i, j) return parts(A(i + (j - 1) * m)) end), 0)
        expect.near(R, new(m, n, function(i, j) return parts(vector and A[i + j - 1] or A[i][j]) end), 0)
        expect.near({ m = m * n, n = 1, re = R.re, im = R.im }, A(":"), 0)
        expect.near({ m = n, n = m, re = R.re, im = R.im }, A:reshape(n, m), 0)
        if m > 0 then
          expect.near((m == 1 and reference.transpose(R) or R), A:totable(), 0)
        end
      end)
    end)

    it("knows its shape", function()
      each_sample(kind, function(A, R, m, n)
        local nonzeros = 0
        for k = 1, m * n do
          nonzeros = nonzeros + ((R.re[k] ~= 0 or R.im[k] ~= 0) and 1 or 0)
        end
        assert.same({ m, n, 1, m * n == 0 and 0 or math.max(m, n), m * n == 0, nonzeros, kind:find("sparse") ~= nil },
          { A:size(1), A:size(2), A:size(3), A:length(), A:isempty(), A:nnz(), A:issparse() })
        assert(A:isfloat() and A:isa("float") and A:isa(A.type) and A:isa("single") ~= A:isa("double"))
        assert(m ~= n or (A + A:ctranspose()):ishermitian())
        assert.equal(pcall(expect.near, R, reference.adjoint(R), 0), A:ishermitian())
      end)
    end)

    it("maps its entries and keeps its kind", function()
      each_sample(kind, function(A, R)
        for name, f in pairs(reference.unary) do
          expect.near(reference.map(f, R), A[name](A), nil, name)
          assert.equal((has_slots or name == "conj") and A.type or "dense", A[name](A).type)
        end
        local results = { [-A] = reference.map(function(a, b) return -a, -b end, R), [A:copy()] = R,
          [A:single()] = R, [A:double()] = R, [A:sparse()] = R, [A:toeprem()] = R,
          [A:transpose()] = reference.transpose(R), [A:ctranspose()] = reference.adjoint(R) }
        for B, S in pairs(results) do
          expect.near(S, B, 0)
          assert.equal(A.type, B.type)
        end
        assert(A:single():isa("single") and A:double():isa("double") and A:abs():isreal())
        expect.near(reference.map(function(a, b) return -b, a end, R), A:map(function(z) return z * smt.i end))
      end)
    end)

    it("gives diagonals, triangles and differences", function()
      each_sample(kind, function(A, R, m, n)
        for k = -3, 3 do
          local function triangle(sign)
            return new(m, n, function(i, j)
              if sign * (j - i - k) >= 0 then return at(R, i, j) end
              return 0
            end)
          end
          expect.near(triangle(1), A:triu(k), 0)
          expect.near(triangle(-1), A:tril(k), 0)
          assert.equal(has_diagonals and "toeplitz" or kind == "diagonal" and kind or "dense", A:tril(k).type)
          local top, left = math.max(0, -k), math.max(0, k)
          if m ~= 1 and n ~= 1 then
            local count = math.max(0, math.min(m - top, n - left))
            expect.near(new(count, 1, function(i) return at(R, top + i, left + i) end), A:diag(k), 0)
          else
            expect.near(A(":"), A:diag(k)(range(top + 1, top + m * n), range(left + 1, left + m * n))
              * smt.ones(m * n), 0)
          end
        end
        local function difference(S)
          return new(math.max(0, S.m - 1), S.n, function(i, j)
            local a, b = at(S, i + 1, j)
            return reference.binary.subtract(a, b, at(S, i, j))
          end)
        end
        expect.near(difference(R), A:diff(1))
        expect.near(reference.transpose(difference(reference.transpose(R))), A:diff(2))
      end)
    end)

    it("reduces its columns and its rows", function()
      each_sample(kind, function(A, R, m, n, tolerance)
        for name, fold in pairs(m > 0 and reference.folds or {}) do
          local by_size = not A:isreal() and (name == "max" or name == "min")
          local function near(S, B) -- complex entries of equal size may tie
            local function size(X) return by_size and reference.map(reference.unary.abs, X) or X end
            expect.near(size(S), size(samples.read(B)), tolerance, name)
          end
          local down = reference.reduce_columns(fold, R, by_size)
          local across = reference.transpose(reference.reduce_columns(fold, reference.transpose(R), by_size))
          near(down, A[name](A, 1))
          near(across, A[name](A, 2))
          near(m == 1 and across or down, A[name](A))
          assert.equal(m == 1 or n == 1, getmetatable(A[name](A)) ~= "smt.matrix")
        end
      end)
    end)

    it("has norms and a trace", function()
      each_sample(kind, function(A, R, m, n, tolerance)
        if m == 0 then
          return assert.same({ 0, 0, 0, 0 }, { A:norm(), A:norm(1), A:norm("inf"), A:norm("fro") })
        end
        local squares, S = 0, m == 1 and reference.transpose(R) or R
        for k = 1, m * n do
          squares = squares + R.re[k] ^ 2 + R.im[k] ^ 2
        end
        expect.near(largest_column_sum(S), A:norm(1), tolerance)
        expect.near(largest_column_sum(reference.transpose(S)), A:norm("inf"), tolerance)
        expect.near(math.sqrt(squares), A:norm("fro"), tolerance)
        expect.near(judge.singular_values(A), A:norm(), tolerance)
        expect.near(squares, A:dot(A), tolerance)
        if m == n then
          expect.near(reference.reduce_columns(reference.folds.sum, new(n, 1, function(i) return at(R, i, i) end)),
            A:trace())
        end
      end)
    end)

    it("gives submatrices, structured by ranges of equal step", function()
      each_sample(kind, function(A, R, m, n)
        if math.min(m, n) < 3 then
          return
        end
        local function indices(selector, length)
          if getmetatable(selector) == "smt.range" or type(selector) == "table" then
            return smt.vector(selector):totable()
          end
          return selector == ":" and indices(range(1, length)) or { selector }
        end
        local structured = has_diagonals and "toeplitz" or kind == "hankel" and kind or "dense"
        for _, case in ipairs {
          { range(2, m), range(1, 2), structured }, { range(1, m, 2), range(2, n, 2), structured },
          { range(m, 1, -1), range(3, 1, -1), structured }, { ":", range(2, 3), structured },
          { range(2, 1), ":", structured }, { range(1, m, 2), ":", "dense" },
          { { 3, 1, 1 }, range(1, 2), "dense" }, { 2, ":", "dense" },
        } do
          local rows, cols = indices(case[1], m), indices(case[2], n)
          local B = A(case[1], case[2])
          expect.near(new(#rows, #cols, function(i, j) return at(R, rows[i], cols[j]) end), B, 0)
          assert.equal(kind == "lazy" and #rows > 1 and #cols > 1 and kind or case[3], B.type)
        end
      end)
    end)
  end)
end

describe("matrices of order a million", function()
  local n = 10 ^ 6

  it("never go through their full form", function()
    smt.config { max_memory = 400e6 }
    local T = smt.toeplitz(smt.vector(range(1, n)))
    assert.same({ n * (n + 1) / 2, n, 2, 0 }, { T:sum()[1], T:max()[n], T:tril()(2, 1), T:tril()(1, 2) })
    assert.equal(11, T(range(11, n), range(1, 1000))(1, 1))
    local C = smt.sparse_circulant(n, { [0] = 1, [1] = 0.25 })
    expect.near({ 1, 0.125, -1 / 128 }, (C ^ 0.5)({ 1, 2, 3 }, 3)({ 3, 2, 1 }), 1e-13) -- the binomial series
    expect.near(1, C:det(), 1e-9)
  end)
end)
