/* Fails each allocation in turn, the engine's and then Lua's. Every failure must be a clean error
 * that leaks nothing and leaves a state in which the same work succeeds. */
#include "script.h"

static const char prelude[] =
    "smt.config{warnings = false}\n"
    "function general(m, n) return smt.gallery('tprandn', m, n) end\n"
    "function solve(A, method, damp)\n"
    "  local x = A:solve(A * smt.ones(A:size(2)), {method = method, damp = damp})\n"
    "  assert((x - 1):norm('inf') < 1e-3)\n"
    "end\n"
    "function definite(n) return smt.toeplitz(smt.vector(smt.range(1, n)):power(-2)) end\n"
    "function image(kind) return smt[kind]({{0, 1, 0}, {1, 19, 2}, {0, 1, 0}}, 6, 5) end\n";

static const char *const workload[] = {
    "solve(general(70), 'levinson')",
    "solve(smt.toeplitz{0, 0, 1, 3, 2, 5}, 'levinson')",
    "solve(general(70) * smt.i, 'pivoted')",
    "solve(definite(300), 'superfast')",
    "solve(general(300), 'doubling')",
    "solve(general(150), 'hierarchical')",
    "smt.stream(smt.ones(200), {1, 0.5}):process{1, 2} smt.stream({{1, 1}, {1, 2}}, {{2, "
    "1}}):reset()\n"
    "smt.filter({{1, 1}, {1, 2}}, {{2, 1}, {1, 0}}, smt.ones(3, 2), {1, 2})",
    "solve(smt.gallery('ttridiag', 200, 1, 4, 2)) solve(smt.gallery('ttridiag', 200)) "
    "smt.fft(smt.ones(8192) * smt.i)",
    "(general(200) * 1e-9):expm(); (general(5) * 9):expm() general(5):svd{vectors = true}",
    "solve(general(90, 60) * smt.i, 'hierarchical')",
    "solve(definite(40), 'iterative')",
    "solve(definite(200):tril(), 'triangular')",
    "solve(smt.gallery('ttridiag', 40)) solve(smt.gallery('ttoeppen', 40))",
    "solve(general(9):single()) solve(general(9) * 1e300, 'svd')",
    "solve(smt.gallery('crrandn', 67)) solve(image('circulant2'), nil, 1e-6)",
    "solve(smt.gallery('crrandn', 1009)) smt.circulant2(1, 128, 128):solve(smt.ones(128 ^ 2))",
    "solve(image('toeplitz2'))",
    "solve(image('toeplitz2'), nil, 1e-6)",
    "solve(general(90, 40), 'seminormal')",
    "solve(general(30, 9), 'pivoted') solve(general(30, 9), 'dense')",
    "solve(smt.hankel{1, 2, 3}) local _ = smt.ones(2, 3) / general(3)",
    "assert(smt.toeplitz(smt.ones(40)):det() == 0)",
    "local X = general(30):inv() X:full() X:diag() X:transpose():sum()",
    "local T = definite(30) T:logdet() T:chol() T:eig{vectors = true} T:cond()",
    "general(6):eig{vectors = true} local _ = general(6) ^ 0.5, smt.circulant{3, 1} ^ 0.5, "
    "general(6) ^ -3",
    "local T = definite(30) for _, name in ipairs{'pcg', 'minres', 'gmres', 'lsqr'} do\n"
    "  smt[name](T, smt.ones(30), {precond = smt.precond('superoptimal', T), tol = 0.01}) end",
    "local T = smt.toeplitz(smt.vector(40, function(i) return 2 ^ -(i / 7) ^ 2 end))\n"
    "T:solve(T * smt.ones(40)) T:logdet() T = T + 1e-6 * smt.eye(40) T:solve(smt.randn(40))",
    "smt.gallery('gaussian', 30, 0.3):inv():full() smt.gallery('gaussian', 9, 0.3):full():inv()",
    "smt.gallery('ttridiag', 300, 4, 3, 0.5):logdet() image('circulant2'):logdet()\n"
    "smt.circulant{1, -1, 0}:det() smt.matrix{{3, 1}, {1, 1 / 3}}:det() local _ = "
    "(-definite(9)):det()",
    "solve(definite(1100):triu()) solve(general(9):full():tril()) definite(9):tril():inv():full()",
    "solve(smt.gallery('ttridiag', 60)(':', smt.range(1, 58)), 'banded', 1e-6)",
    "general(9):cond(1) general(9):inv():solve(smt.ones(9)) smt.fft(general(3), 5, 2):round(2)",
    "local _ = 2 ^ general(5), (smt.ones(4) * smt.rand(1, 4)) ^ 0.5, image('toeplitz2') + "
    "smt.eye(30)",
    "local A = general(6, 4) * smt.i A:svd{vectors = true} A:pinv() A:qr() definite(5):svd{vectors "
    "= true}",
    "image('circulant2'):pinv():rank() general(200):rank() definite(9):tril():expm() "
    "general(3):expm()",
    "smt.toeplitz(smt.ones(220)):eigs(2) smt.toeplitz(smt.ones(220)):tril():svds(1, {vectors = "
    "true, tol = 0.01})",
    "smt.gallery('ttridiag', 220):eigs(1, {which = 1.001, tol = 1e-4}) definite(9):svds(2) "
    "smt.gallery('tprolate', 9):eigs(2)",
    "smt.hankelize(general(40, 2), general(30, 2)) smt.hankelize(general(5)) local _ = general(2, "
    "80) * general(80, 17)",
    "local D = smt.diagonal(smt.range(1, 9)) solve(D) solve(D, nil, 1e-6) D:chol():inv():eig() "
    "local _ = D:solve(D) / D",
    "local T, rows = definite(90), smt.range(2, 90) solve(T:lazy()(rows, rows) + "
    "smt.diagonal(smt.rand(89)))",
    "local T = smt.gallery('tkms', 99, 0.6) solve(T:lazy()(smt.range(2, 70), smt.range(2, 70)) + 9 "
    "* smt.eye(69))",
    "local A = smt.diagonal(smt.rand(70) + 1) * definite(70) solve(A:transpose()) solve(A * A + "
    "smt.eye(70))\n"
    "A:solve(smt.ones(70), {precond = definite(70)}) solve(A(':', smt.range(1, 9)), 'iterative') "
    "A:diag()",
    "local A = smt.gallery('ttridiag', 66) + smt.diagonal(smt.rand(66)) solve(A) A:sample() "
    "A:logdet()\n"
    "solve(A - smt.eye(66) * smt.i) solve(A(':', smt.range(1, 65)))",
    "local u = smt.ones(66):lazy() local A = definite(66) + u * u:transpose() solve(A) A:logdet() "
    "A:sample()",
    "local u, G = smt.ones(66):lazy(), smt.gallery('ttridiag', 66, 0, 1, -1)(smt.range(1, 65), "
    "':'):lazy()\n"
    "solve(G:transpose() * G + u * u:transpose())",
    "local D = smt.diagonal(smt.rand(130) + 1); (D * definite(130) * "
    "D):loglik(smt.ones(130):set(5, 0 / 0))",
    "local A = smt.kron(definite(9), smt.eye(8)) + smt.kron(general(9), general(8) / 99) solve(A) "
    "A:logdet()\n"
    "smt.precond('optimal', A) smt.kron(definite(2), definite(256)):sample()",
    "definite(140):funm('log', smt.ones(140), {tol = 1e-3}) definite(9):funm(function(x) return x "
    "end, "
    "smt.ones(9))\n"
    "general(5):funm('exp', smt.ones(5)) smt.circulant{3, 1}:funm('exp', {1, 2}) "
    "definite(9):logdet{probes = 2}",
    "(300 * smt.gallery('ttridiag', 70, 1.1, -2, 0.9)):funm('exp', smt.range(1, 70), {tol = 1e-3})",
    "(smt.gallery('ttridiag', 220, 1, -2, 0.99)):svds(1, {which = 'smallest', tol = 1e-3})",
    "smt.conv(smt.ones(900):set(9, 1e30), smt.ones(200)) smt.conv({1, 2}, {3}, 'full', {method = "
    "'direct'})",
    "local T, y = smt.gallery('tkms', 520), smt.randn(520) solve(T, 'autoregression') "
    "T:loglik(y:set(3, 0 / 0))",
    "local T, y = smt.gallery('tkms', 99), smt.randn(99):set(3, 0 / 0) local options = {noise = 1, "
    "design = smt.ones(99)}\n"
    "T:predict(y, options) options.given = y T:sample(2, options); (T + "
    "smt.diagonal(smt.rand(99))):predict(y)",
    "local K = definite(70) + smt.diagonal(smt.rand(70)) solve(K, 'skeleton') solve(K - 0.8 * "
    "smt.eye(70))",
    "local T, y = smt.gallery('tkms', 480), smt.randn(480) T:loglik(y, {noise = smt.rand(480), "
    "gradient = true})",
    "definite(280):predict(smt.ones(280), {noise = 1})",
    "local A = general(3):lazy() for _ = 1, 6 do A = A * A / 9 end A:full(); (A + 1):norm(1)",
    "local K = smt.kron(definite(9), general(8)) solve(K) solve(K, nil, 1e-6) K:logdet() K:svds(2) "
    "K:inv()\n"
    "K = K + 99 * smt.eye(72) solve(K) K:logdet() K:eig{vectors = true} K:norm(1)",
    "local K = smt.kron(definite(2), definite(512)) K:solve(smt.ones(1024)); solve(K + "
    "smt.eye(1024))",
    "local K = smt.toeplitz2(smt.ones(3, 3), 4, 7) + 9 * smt.eye(28) solve(K, 'kronecker')\n"
    "K:solve(smt.ones(28), {damp = 'gcv'}) smt.circulant{3, 1}:solve({1, 2}, {damp = 'gcv'})",
    "local T = smt.toeplitzn(smt.rand(125), {3, 4, 3}, {shape = {5, 5, 5}}) + 99 * smt.eye(36) "
    "solve(T, 'iterative') T:sum()\n"
    "solve(smt.precond('strang', T)) smt.precond('superoptimal', smt.toeplitz2(1, 10, 9))",
    "local A = smt.toeplitz2({{1, 4, 1}}, 3, 4, {boundary = 'reflect'}) solve(A * A + A) "
    "A:inv():full(); (A - 6 * smt.eye(12)):det()\n"
    "solve(smt.precond('tau', definite(5))) solve(smt.toeplitz2({{1, 4, 1}}, 3, 4), 'spectrum')",
    "local A = smt.toeplitz2({{1, 9, 2}}, 2, 3, {boundary = 'reflect'}) solve(A, 'iterative') "
    "solve(A:transpose(), 'iterative', 1e-6)",
    "local C = smt.autocovariance(smt.randn(400, 2), 70, {cross = true}) local B = "
    "smt.block_toeplitz(C) solve(B, 'superfast')\n"
    "solve(smt.block_toeplitz(C(smt.range(1, 8), ':')), 'iterative') "
    "smt.durbin(smt.autocovariance(smt.randn(9, 2), 2))",
    "local A = definite(3) solve(smt.blocks{{A, A}, {0, A}}, 'triangular') solve(smt.blocks{{A, "
    "0}, {0, A}}, 'submatrix')\n"
    "solve(smt.blocks{{A}, {A}}, 'iterative') solve(smt.blocks{{A}, {A:full()}}, 'iterative') "
    "solve(smt.block_hankel({1, 2}, {2, 1}))",
    "solve(smt.blocks{{definite(3):full(), 0}, {0, 2}}:transpose(), 'iterative') smt.blocks{{1, "
    "2}}:full()",
    "solve(image('toeplitz2'), 'levinson') solve(image('toeplitz2'), 'levinson', 1e-6)",
    "local c = {} for k = 1, 64 do c[k] = smt.eye(1) / k ^ 2 end local B = smt.block_toeplitz(c) "
    "solve(B) B:chol()",
    "local A, I = general(2), 9 * smt.eye(2) solve(smt.block_toeplitz({I, A, A}, {I, A, -A}), "
    "'hierarchical')\n"
    "smt.pcg(definite(9), smt.rand(9, 2))",
    "local T = general(5) T:log():abs():clip(0, 1):flipud():gt(0.5):find() T:var(2) T:cumsum() "
    "T:istril()\n"
    "smt.vcat(T - T:mean(), smt.linspace(0, 1, 5):transpose())(':'):sort('descend'):argsort() "
    "smt.eye(3):exp()",
    "local x = smt.randn(3000) smt.conv(x, smt.ones(200), 'same') smt.xcorr(x, x, 9) "
    "smt.filter({1, 2}, {2, 1}, x)",
    "local x = smt.randn(120, 3):set(3, 1, 0 / 0):set(smt.range(80, 120), 2, 0 / 0) "
    "definite(120):loglik(x, {gradient = true}) "
    "definite(9):loglik(smt.ones(9))",
    "definite(90):sample(3) smt.gallery('gaussian', 40, 0.001):sample() smt.toeplitz2(smt.ones(1, "
    "1), 4, 5):sample()",
    "for _, name in ipairs{'colour.png', 'stereo.flac'} do smt.read('tests/samples/' .. name, "
    "{column = 2}) end\n"
    "for _, name in ipairs{'zthin', 'perm', 'range'} do smt.read('tests/samples/octave.txt', "
    "{variable = name}) end",
    "for _, name in ipairs{'octave4.mat', 'octave7.mat', 'numpy.npz'} do smt.read('tests/samples/' "
    ".. name, {variable = 'Z'}) end smt.read('tests/samples/table.csv.gz')",
    "local D, K = smt.diagonal{1, 2}, smt.ones(1, 1)\n"
    "smt.save('build/failure.mat', {A = smt.blocks{{definite(2) * D + D, smt.kron(D, "
    "definite(1))}}({2, 1}, ':'),\n"
    "  B = smt.block_toeplitz{K, K}, R = smt.toeplitz2(K, 2, 2, {boundary = 'reflect'}), G = "
    "smt.circulant2(K, 2, 2)})\n"
    "smt.load('build/failure.mat')",
    "smt.pcg(smt.operator{rows = 2, mul = function(x) return 2 * x end}, {1, 2})",
    "smt.precond('superopt', definite(9), {method = 'tyrtyshnikov'}) smt.precond('superopt', "
    "smt.rand(4, 4))",
    "smt.durbin(smt.autocovariance(smt.ifft(smt.fft(smt.randn(99))), 5))",
    "local S = smt.gallery('ttridiag', 9) + smt.eye(9); S:tril():diff():max(2) S({1, 2}, "
    "':'):set(1, 1, smt.i)",
    "tostring(general(40000):single() * smt.ones(40000)) smt.read('docs/examples/sunspots.csv')",
};

static void survives_each_engine_allocation_failing(void) {
  for (size_t step = 0; step < sizeof workload / sizeof *workload && !broken_checks; step++) {
    for (long turn = 1, needed = 1; turn <= needed && !broken_checks; turn++) {
      ledger books = {0};
      smt_allocator allocator = ledger_allocator(&books);
      lua_State *L = sandbox(&(smt_lua_options){.allocator = &allocator, .max_threads = 1});
      CHECK(runs(L, prelude));
      lua_gc(L, LUA_GCSTOP);
      books.requests = 0, books.refused = turn;
      CHECK(luaL_dostring(L, workload[step]) == LUA_OK ||
            strstr(lua_tostring(L, -1), "not enough memory"));
      if (books.requests >= turn) needed = turn + 1;
      books.refused = 0;
      CHECK(runs(L, workload[step]));
      lua_close(L);
      CHECK(books.bytes == 0);
      if (broken_checks) printf("at allocation %ld of: %s\n", turn, workload[step]);
    }
  }
}

/* Lua collects and asks again, so refusals go on until the test lifts them. */
static void *limited_lua_allocator(void *user, void *block, size_t old_size, size_t size) {
  long *allowed = user;
  if (size == 0) return free(block), NULL;
  return (!block || size > old_size) && --*allowed < 0 ? NULL : realloc(block, size);
}

static int load_and_work(lua_State *L) {
  smt_lua_setup(L, &(smt_lua_options){.allocator = lua_touserdata(L, 1)});
  luaL_requiref(L, "smt", luaopen_smt, true);
  if (luaL_loadstring(L, "local T = smt.gallery('tkms', 30)\n"
                         "smt.pcg(T, T:solve(smt.ones(30)), {precond = function(r) return r end})\n"
                         "smt.read('tests/samples/grey.png') smt.read('tests/samples/stereo.wav')\n"
                         "return T:get(), T[1][1] * smt.i .. ''") != LUA_OK)
    return lua_error(L);
  lua_call(L, 0, 0);
  return 0;
}

static void survives_each_lua_allocation_failing(void) {
  int status = LUA_ERRMEM;
  for (long limit = 0; status != LUA_OK && !broken_checks; limit++) {
    long allowed = 1000;
    ledger books = {0};
    smt_allocator allocator = ledger_allocator(&books);
    lua_State *L = lua_newstate(limited_lua_allocator, &allowed);
    lua_pushcfunction(L, load_and_work);
    lua_pushlightuserdata(L, &allocator);
    allowed = limit;
    status = lua_pcall(L, 1, 0, 0);
    allowed = 1 << 30;
    CHECK(status == LUA_OK || strstr(lua_tostring(L, -1), "memory") ||
          strstr(lua_tostring(L, -1), "stack overflow"));
    lua_pushcfunction(L, load_and_work);
    CHECK(lua_pcall(L, 0, 0, 0) == LUA_OK);
    lua_close(L);
    CHECK(books.bytes == 0);
  }
}

int main(void) {
  TEST(survives_each_engine_allocation_failing);
  TEST(survives_each_lua_allocation_failing);
  return finish_tests();
}
