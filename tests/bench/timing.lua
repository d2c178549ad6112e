-- Best wall-clock times, of smt and of its peers.
local peers = require "peers"
local smt = require "smt"

local timing = { budget = 0.6 } -- seconds for each measurement

local BATCH_SECONDS, FEWEST_BATCHES = 0.004, 2

--- The best mean over batches of `work`, which returns the seconds that count.
function timing.best(work)
  local best, batch, spent, batches = math.huge, 1, 0, 0
  while spent < timing.budget or batches < FEWEST_BATCHES do
    local total, start = 0, smt.clock()
    for _ = 1, batch do
      total = total + work()
    end
    best, spent, batches = math.min(best, total / batch), spent + smt.clock() - start, batches + 1
    batch = math.ceil(BATCH_SECONDS / best)
  end
  collectgarbage()
  return best
end

--- Times `work(prepare())`, collections included. `prepare` makes a fresh matrix and is not timed.
function timing.smt(work, prepare)
  return timing.best(function()
    local fresh = prepare and prepare()
    local start = smt.clock()
    work(fresh)
    return smt.clock() - start
  end)
end

--- Short products are timed in runs, or reading the clock would count for a tenth.
function timing.product(A, x)
  local run = math.max(1, 16384 // #x)
  return timing.smt(function()
    for _ = 1, run do
      local _ = A * x
    end
  end) / run
end

--- The mean time of a product in two processes that run at once, each with so many threads.
function timing.two_copies(n, threads)
  local script = ("smt.config { threads = %d } local T, x = smt.gallery('tprandn', %d), smt.randn(%d) local _ = T * x "
    .. "local start, count = smt.clock(), 0 repeat _, count = T * x, count + 1 until smt.clock() > start + 1 "
    .. "print((smt.clock() - start) / count)"):format(threads, n, n)
  local command = ('$SMT_LUA -l smt -e "%s"'):format(script)
  local first <close> = assert(io.popen(command))
  return (tonumber(timing.shell(command)) + first:read("n")) / 2
end

--- A first solve each time: `1 * T` has the entries of T and nothing that T has learned.
function timing.solve(T, b, options)
  local run = math.max(1, 1024 // #T)
  return timing.smt(function(fresh)
    for k = 1, run do
      fresh[k]:solve(b, options)
    end
  end, function()
    local fresh = {}
    for k = 1, run do
      fresh[k] = 1 * T
    end
    return fresh
  end) / run
end

function timing.logdet(A)
  return timing.smt(function(fresh) fresh:logdet() end, function() return 1 * A end)
end

function timing.size(n)
  return n >= 2 ^ 16 and n & (n - 1) == 0 and ("2^%.0f"):format(math.log(n, 2)) or tostring(n)
end

function timing.plain(n)
  return timing.best(peers.fftw_product(n, "plain"))
end

function timing.tuned(n)
  return math.min(timing.best(peers.fftw_product(n, "real")), timing.best(peers.fftw_product(n, "half-complex")))
end

function timing.shell(command)
  local pipe <close> = assert(io.popen(command .. " 2>/dev/null"))
  return pipe:read("l")
end

function timing.python(...)
  return timing.shell(("'%s' tests/bench/peers.py %s"):format(os.getenv("SMT_PEER_PYTHON"), table.concat({ ... }, " ")))
end

function timing.scipy(...)
  return tonumber(timing.python(...)) or error("the peer is not installed", 0)
end

--- The time that a script prints, with this build of smt or with one by another compiler.
function timing.in_build(script, compiler)
  local folder = package.cpath:match("^(.-)/%?") .. (compiler and "/" .. compiler or "")
  if compiler and not os.execute(("MAKEFLAGS= make -s module BUILD='%s' CC=%s"):format(folder, compiler)) then
    error("it does not build", 0)
  end
  return tonumber(timing.shell(([[LUA_CPATH_5_4='%s/?.so;'"$LUA_CPATH_5_4" $SMT_LUA -l smt -e "timing = ]]
    .. [[require 'tests.bench.timing' smt.config { threads = 1 } %s"]]):format(folder, script)))
end

--- Least squares for a filter of two channels and 2048 taps, on 10^6 samples.
function timing.wiener()
  local X = smt.filter({ 1 }, { 1, -1.9, 0.95 }, smt.randn(1002047, 2)) * smt.matrix { { 1, 1 }, { 0, 0.3 } }
  return smt.block_toeplitz(X(smt.range(2048, 1002047), ":"),
    X(smt.range(2048, 1, -1), ":"):transpose():reshape(1, 4096))
end

--- n blocks of order p: a short memory that the channels share, and a long one of their own.
function timing.channels(n, p)
  local lags = smt.vector(smt.range(0, n - 1))
  return smt.block_toeplitz(smt.kron((lags * math.log(0.9)):exp(), smt.gallery("tkms", p):full()):full()
    + smt.kron((lags + 1):power(-0.8), smt.eye(p):full()):full())
end

--- exp(-r / 10) on n x n.
function timing.exponential_field(n)
  local squares = smt.vector(smt.range(1 - n, n - 1)):power(2) * smt.ones(1, 2 * n - 1)
  return smt.toeplitz2(((squares + squares:transpose()):sqrt() / -10):exp(), n, n)
end

--- The autocovariance of fractionally integrated noise, for d = 0.3.
function timing.fractional(n)
  local k = smt.vector(smt.range(1, n - 1))
  return smt.vcat(1, (k - 0.7):rdivide(k - 0.3):cumprod())
end

function timing.with_gaps(n, share)
  return smt.randn(n):set(smt.rand(n):lt(share):find(), 0 / 0)
end

function timing.long_memory(n)
  return smt.toeplitz(smt.vector(smt.range(1, n)):power(-0.2))
end

function timing.smooth(n, length)
  return smt.toeplitz(smt.vector(n, function(i) return math.exp(-((i - 1) / length) ^ 2 / 2) end))
end

--- A smooth covariance on 128 x 128, at a condition number near 1e8. With `skew` it does not separate.
function timing.field(skew)
  return smt.toeplitz2(smt.matrix(255, 255, function(i, j)
    return math.exp(-((i - 128) ^ 2 + skew * (i - 128) * (j - 128) + (j - 128) ^ 2) / 50)
  end), 128, 128) + 1.5e-6 * smt.eye(128 * 128)
end

function timing.cube()
  return smt.kron(timing.smooth(100, 5), timing.smooth(100, 4), timing.smooth(100, 3)) + 0.01 * smt.eye(10 ^ 6)
end

--- Diffusion with drift, and jumps of exponential size either way, times the time to go. Its norm is 2000.
function timing.jump_diffusion(n)
  local column, row = (-smt.range(0, n - 1) / 300):exp() / 1000, (-smt.range(0, n - 1) / 200):exp() / 1000
  column[1], row[1], column[2], row[2] = -1000.5, -1000.5, column[2] + 495, row[2] + 505
  return smt.toeplitz(column, row)
end

--- The Hankel matrix of ten sinusoids in noise, with a window of half their length.
function timing.trajectory(n)
  local series = smt.randn(n)
  for j = 1, 10 do
    series = series + smt.vector(n, function(i) return math.sin(0.1 * j * (i - 1)) * (1 + j / 10) end)
  end
  return smt.hankel(series(smt.range(1, n // 2)), series(smt.range(n // 2, n)))
end


local written = {}

local function written_once(name, write)
  if not written[name] then
    written[name] = os.tmpname()
    local file <close> = assert(io.open(written[name], "wb"))
    write(file)
  end
  return written[name]
end

--- A header, and rows of a count and two numbers with all their digits.
function timing.long_table()
  return written_once("table", function(file)
    local block = {}
    for k = 1, 100000 do
      block[k] = ("%d,%.17g,%.17g\n"):format(k, math.random() - 0.5, 1000 * math.random())
    end
    block = table.concat(block)
    file:write("t,x,y\n")
    for _ = 1, 100 do
      file:write(block)
    end
  end)
end

function timing.long_array(order)
  return written_once(order, function(file)
    local header = ("{'descr': '<f8', 'fortran_order': %s, 'shape': (10000000, 3)}"):format(order == "rows"
      and "False" or "True")
    file:write("\x93NUMPY\1\0", string.pack("<s2", ("%-99s"):format(header) .. (" "):rep(18) .. "\n"),
      smt.rand(3 * 10 ^ 7):tobytes())
  end)
end

function timing.remove_files()
  for _, path in pairs(written) do
    os.remove(path)
  end
end

return timing
