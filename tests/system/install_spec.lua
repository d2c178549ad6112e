-- Installs smt in each supported way, and runs the main job from outside the checkout.
local shell = require "tests.support.shell"

local scratch
setup(function()
  scratch = shell.folder()
  shell.run("cp -r docs/examples %s; mkdir %s/source; cp -r Makefile engine lua gallery rockspec docs %s/source",
    scratch, scratch, scratch)
  -- Optimizing takes most of a build's time, and the other tests run on an optimized one.
  shell.run("sed -i 's/-O3/-O0/' %s/source/rockspec/*.rockspec", scratch)
end)
teardown(function() shell.run("rm -rf %s", scratch) end)

local function run_lua(prefix, arguments)
  return shell.run("cd %s/examples; LUA_PATH_5_4='%s/share/lua/5.4/?.lua;%s/share/lua/5.4/?/init.lua' "
    .. "LUA_CPATH_5_4='%s/lib/lua/5.4/?.so' $SMT_LUA %s", scratch, prefix, prefix, prefix, arguments)
end

local function check_main_job(prefix)
  shell.expect(run_lua(prefix, "demo.lua"), "order 5000\n[^\n]*: 3 iterations", "smt: 1.283100310569")
end

describe("make install", function()
  local prefix
  setup(function()
    prefix = scratch .. "/prefix"
    shell.run("make install PREFIX=%s DESTDIR=%s/stage; test ! -e %s; mv %s/stage%s %s", prefix, scratch, prefix,
      scratch, prefix, prefix)
  end)

  local function build_and_run(command, ...)
    return shell.run("cd %s/examples; export PKG_CONFIG_PATH=%s/lib/pkgconfig LD_LIBRARY_PATH=%s/lib; %s", scratch,
      prefix, prefix, command:format(...))
  end

  it("gives a module that loads from its files, and a gallery that a file extends", function()
    check_main_job(prefix)
    shell.expect(shell.run("cat %s/share/lua/5.4/smt/types/smt.lua", prefix), "function Matrix:solve")
    shell.expect(run_lua(prefix, [[-e 'require("smt.plot").lines { { { 1, 2 }, label = "rising" } }']]), "rising")
    shell.run("cp tests/support/smt/gallery/harmonic.lua %s/share/lua/5.4/smt/gallery", prefix)
    shell.expect(run_lua(prefix, [[-e 'local compat = require "smt.compat"
      print(#compat.smtgallery(), compat.smtgallery("harmonic", 2)[1][2], compat.smtcheck())']]), "^20\t0.5\ttrue")
  end)

  it("gives shared and static libraries that the examples build against", function()
    for _, static in ipairs { false, true } do
      local function flags(name)
        local archives = [[--static | sed 's/-l\(smt[-a-z]*\)/-l:lib\1.a/g']]
        return ("$(pkg-config --cflags --libs %s %s)"):format(name, static and archives or "")
      end
      shell.expect(build_and_run("cc solve.c %s -o solve; ./solve", flags("smt")), "x = %-1 1 1,")
      shell.expect(build_and_run("cc host.c %s -lm -o host; ./host smooth.lua", flags("smt-lua")),
        "0.500 before, 0.00%d after")
      assert.equal(not static, build_and_run("ldd solve"):find("libsmt") ~= nil)
      assert.is_nil(build_and_run("ldd solve"):find("lua"))
    end
  end)

  it("gives a real-time host whose script adds a reverb and takes 12 dB off a tone", function()
    local output = build_and_run("cc realtime.c $(pkg-config --cflags --libs smt-lua) -lm -o realtime; ./realtime")
    local left = {}
    for level in output:gmatch("left (%S+), right 0.0000") do
      left[#left + 1] = tonumber(level)
    end
    assert.is_true(#left == 4 and left[1] > 0.1 and left[1] < 0.3 and left[2] > 1e-3 and left[4] == 0, output)
  end)

  it("gives flags for a wholly static program", function()
    shell.expect(build_and_run("cc -static solve.c $(pkg-config --static --cflags --libs smt) -o whole; ./whole"),
      "x = %-1 1 1,")
  end)

  it("gives a C++ host whose workers keep to their limits", function()
    shell.expect(build_and_run("c++ -std=c++14 -Wall -Wextra -Werror -pthread workers.cpp "
      .. "$(pkg-config --cflags --libs smt-lua) -o workers; ./workers 2>/dev/null"),
      "^0.33333333333%d*\nfailed: [^\n]*\nfailed: [^\n]*max_memory[^\n]*\nfailed: [^\n]*out of time\n$")
  end)

  it("gives a module that checks the Lua that loads it", function()
    shell.expect(shell.run("nm -D -u %s/lib/lua/5.4/smt.so", prefix), "luaL_checkversion_")
  end)

  for _, release in ipairs { "0.1.0", "0.2.0" } do
    it("gives libraries on which programs built with the headers of " .. release .. " still run", function()
      local folder = "$ROOT/tests/released/" .. release
      local function run(source, headers, arguments)
        return build_and_run("cp %s/%s old.c; cc old.c %s $(pkg-config --cflags --libs smt-lua) -lm -o old; ./old %s",
          folder, source, headers, arguments or "")
      end
      shell.expect(run("solve.c", "-I" .. folder), "x = %-1 1 1,")
      shell.expect(run("host.c", "-I" .. folder, "smooth.lua"), "0.500 before, 0.00%d after")
      assert.equal(run("layout.c", "-I" .. folder), run("layout.c", ""))
      local symbols = shell.run("nm -D --defined-only %s/lib/libsmt.so %s/lib/libsmt-lua.so", prefix, prefix)
      for name in shell.run("cat %s/*.h", folder):gmatch("\nSMT_API [^(]-([%w_]+)%(") do
        shell.expect(symbols, " " .. name .. "\n")
      end
    end)
  end

  it("gives headers that compile alone, as C and as C++", function()
    for _, compiler in ipairs { "cc -std=c99 -x c", "c++ -std=c++11 -x c++" } do
      shell.expect(build_and_run([[echo '#include <smt_lua.h>
        int main(void) { lua_State *L = luaL_newstate(); return !smt_lua_context(L) || !smt_simd_level(); }' |
        %s -Wall -Wextra -pedantic -Werror - $(pkg-config --cflags --libs smt-lua) -o alone; ./alone; echo fine]],
          compiler), "fine")
    end
  end)

  it("gives targets for CMake's find_package", function()
    shell.expect(build_and_run([[printf '%%s\n' 'cmake_minimum_required(VERSION 3.13)' 'project(user C)' \
      'find_package(smt 0.2 REQUIRED)' 'add_executable(host host.c)' 'target_link_libraries(host smt::lua m)' \
      'add_executable(solve solve.c)' 'target_link_libraries(solve smt::smt)' > CMakeLists.txt
      cmake -B made -DCMAKE_PREFIX_PATH=%s; cmake --build made; made/solve; made/host]], prefix),
      "x = %-1 1 1,", "0.500 before")
  end)

  it("gives errors that name the caller's line", function()
    shell.expect(run_lua(prefix, [[-l smt -e 'print(pcall(function() smt.read "absent.csv" end))']]),
      "^false\t%(command line%):1: smt.read")
  end)

  it("exports only what the headers declare", function()
    local headers = shell.run("cat %s/include/*.h", prefix)
    for _, library in ipairs { "libsmt.so", "libsmt-lua.so", "lua/5.4/smt.so" } do
      local symbols = shell.run("nm -D --defined-only %s/lib/%s", prefix, library)
      shell.expect(symbols, "smt_")
      for symbol in symbols:gmatch("(%S+)\n") do
        assert(headers:find(symbol .. "(", 1, true), symbol)
      end
    end
  end)

  it("is undone by make uninstall, but for a user's own files", function()
    shell.run("make uninstall PREFIX=%s", prefix)
    shell.expect(shell.run("find %s ! -type d", prefix), "^[^\n]*/gallery/harmonic.lua\n$")
  end)
end)

describe("another toolchain", function()
  it("clang, without OpenMP or the libraries for files, builds a module that works", function()
    local prefix = scratch .. "/clang"
    shell.run("make -C %s/source install-module CC=clang OPENMP=no MEDIA=no BUILD=clang PREFIX=%s "
      .. "CFLAGS='-O0 -Werror'", scratch, prefix)
    check_main_job(prefix)
    shell.expect(run_lua(prefix, [[-e 'print(require("smt").check())']]), "^true", "threads: 1\n", "mtx, octave\n")
    for name, package in pairs { ["grey.png"] = "libpng%-dev", ["stereo.flac"] = "libsndfile1%-dev",
      ["scipy.mat"] = "libmatio%-dev", ["numpy.npz"] = "libzip%-dev", ["table.csv.gz"] = "zlib1g%-dev" } do
      shell.expect(run_lua(prefix, ("-l smt -e \"print(pcall(smt.read, '$ROOT/tests/samples/%s'))\""):format(name)),
        package)
    end
    shell.expect(run_lua(prefix, [[-l smt -e 'smt.write("a.mat", {7}) print(smt.read("a.mat")[1])']]), "libmatio%-dev",
      "7%.0")
  end)
end)

describe("LuaRocks, with no rock server,", function()
  local function luarocks(tree, folder, command)
    return shell.run("cd %s/%s; echo 'rocks_servers = {}' > %s/rocks.lua; unset LUA_PATH_5_4 LUA_CPATH_5_4; "
      .. "LUAROCKS_CONFIG=%s/rocks.lua luarocks --lua-version 5.4 --tree %s/%s %s", scratch, folder, scratch, scratch,
      scratch, tree, command)
  end

  it("makes the checkout, and installs the packed rock elsewhere", function()
    luarocks("made", "source", "make")
    check_main_job(scratch .. "/made")
    luarocks("made", ".", "pack smt")
    luarocks("packed", ".", "install smt-*.rock")
    check_main_job(scratch .. "/packed")
  end)

  it("fetches and makes what `make dist` wrote, unedited", function()
    shell.run("make -C %s/source dist DIST=%s/dist; mv %s/source/build %s/objects; rm -r %s/source", scratch, scratch,
      scratch, scratch, scratch)
    luarocks("built", "dist", "unpack smt-*.rockspec")
    -- The objects of the test above spare a second compilation; make still needs every source.
    shell.run("cd %s/dist; mv smt-*-1/smt-*/ ../unpacked; mv ../objects ../unpacked/build", scratch)
    luarocks("built", "unpacked", "make smt-*.rockspec")
    check_main_job(scratch .. "/built")
  end)
end)
