rockspec_format = "3.0"
package = "smt"
version = "0.3.0-1"

-- `luarocks make` builds the checkout and ignores this. `make dist` writes a copy for `luarocks build`.
source = {
  url = "git+file://.",
}

description = {
  summary = "Fast circulant, Toeplitz and Hankel matrices, with checked solvers",
  detailed = "A C engine on FFTW3 and LAPACKE. The README says what linking FFTW means for the licence.",
  license = "MIT",
  labels = { "math", "matrix" },
}

supported_platforms = { "linux" }

dependencies = { "lua >= 5.3, < 5.6" }

external_dependencies = {
  FFTW = { header = "fftw3.h", library = "fftw3" },
  LAPACKE = { header = "lapacke.h", library = "lapacke" },
}

build = {
  type = "make",
  build_target = "module",
  install_target = "install-module",
  variables = {
    BUILD = "build/rock",
    LUA = "$(LUA)",
    LUA_CFLAGS = "-I$(LUA_INCDIR)",
    CFLAGS = "$(CFLAGS) -O3",
    CPPFLAGS = "-I$(FFTW_INCDIR) -I$(LAPACKE_INCDIR)",
    LDFLAGS = "-L$(FFTW_LIBDIR) -L$(LAPACKE_LIBDIR)",
    LUA_CMODDIR = "$(LIBDIR)",
    LUA_MODDIR = "$(LUADIR)",
  },
  copy_directories = { "docs" },
}

test = {
  type = "command",
  command = "make spec",
}
