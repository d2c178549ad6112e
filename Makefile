# make            builds the Lua module and the libraries into build/
# make setup      installs the system packages that the other goals need; alone, those of test and lint
# make demo | test | sanitize | lint | bench | accuracy | docs | install | clean

VERSION := $(shell sed -n 's/^.define SMT_VERSION "\(.*\)"/\1/p' engine/include/smt.h)
ABI := 0

PREFIX ?= /usr/local
INCLUDEDIR ?= $(PREFIX)/include
LIBDIR ?= $(PREFIX)/lib
LUA_CMODDIR ?= $(PREFIX)/lib/lua/5.4
LUA_MODDIR ?= $(PREFIX)/share/lua/5.4
BUILD ?= build

LUA ?= lua5.4
PYTHON ?= /usr/bin/python3
CFLAGS ?= -O3 -g
# OPENMP=no builds a library that starts no threads.
OPENMP ?= yes
# These are expanded late: `make setup demo` installs pkg-config before it needs it.
LUA_PACKAGE = $(firstword $(foreach name,lua5.4 lua-5.4 lua54 lua, \
  $(shell pkg-config --exists $(name) 2>/dev/null && echo $(name))))
LUA_CFLAGS ?= $(shell pkg-config --cflags $(LUA_PACKAGE) 2>/dev/null)
LUA_LIBS ?= $(shell pkg-config --libs $(LUA_PACKAGE) 2>/dev/null)
FFTW_LIBS ?= -lfftw3_threads -lfftw3f_threads -lfftw3 -lfftw3f
LAPACK_LIBS ?= -llapacke -llapack -lblas
# libpng and libsndfile are optional, and loaded only when a file needs them. MEDIA=no leaves them out.
MEDIA ?= yes
optional = $(if $(shell pkg-config --exists $(1) 2>/dev/null && echo found), \
  -DSMT_$(2)_FOLDER=\"$(shell pkg-config --variable=libdir $(1))\" $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(1))))
MEDIA_CFLAGS = $(if $(filter yes,$(MEDIA)),$(call optional,libpng,PNG) $(call optional,sndfile,SNDFILE))

# What the code needs stays out of CFLAGS, which LuaRocks and packagers replace.
DIALECT := -std=c11 -D_GNU_SOURCE -Wall -Wextra -Wno-missing-field-initializers -Iengine/include
COMPILE = $(CC) $(DIALECT) -fopenmp-simd $(if $(filter yes,$(OPENMP)),,-DSMT_ONE_THREAD) -ffp-contract=fast -fno-math-errno -fno-trapping-math \
  -fPIC -fvisibility=hidden $(if $(findstring clang,$(CC)),-Wno-pass-failed) -MMD -MP $(CPPFLAGS) $(CFLAGS)
LIBS = $(FFTW_LIBS) $(LAPACK_LIBS) -pthread -ldl -lm
# FFTW's planner keeps pointers into us, and the pool's threads outlive lua_close: never unload.
LINK_SHARED = $(CC) -shared -Wl,-z,nodelete $(CFLAGS) $(LDFLAGS)

ENGINE_SOURCES := $(wildcard engine/*/*.c engine/*/*/*.c engine/*/*/*/*.c)
BINDING_SOURCES := $(wildcard lua/binding/*.c lua/binding/*/*.c)
LUA_MODULES := $(wildcard lua/smt/*.lua lua/smt/*/*.lua)
GALLERY := $(wildcard gallery/*.lua)
ENGINE := $(ENGINE_SOURCES:%.c=$(BUILD)/objects/%.o)
BINDING := $(BINDING_SOURCES:%.c=$(BUILD)/objects/%.o) $(BUILD)/objects/embedded.o
MODULE := $(BUILD)/smt.so
LIBRARIES := $(foreach name,smt smt-lua,$(BUILD)/lib$(name).a $(BUILD)/lib$(name).so.$(ABI))
RUN_LUA = LUA_CPATH_5_4='$(abspath $(BUILD))/?.so;;' LUA_PATH_5_4='./?.lua' $(LUA)

.PHONY: all module setup demo docs install install-module clean FORCE
.DELETE_ON_ERROR:

all: module $(LIBRARIES)
module: $(MODULE)

setup:
	@sh .ci/setup $(or $(filter-out setup,$(MAKECMDGOALS)),test lint)

# Objects are rebuilt when the compiler, the flags or the list of Lua files change.
remember = mkdir -p $(@D); echo '$(1)' | cmp -s - $@ || echo '$(1)' > $@
$(BUILD)/flags: FORCE
	@$(call remember,$(COMPILE) $(LUA_CFLAGS))
$(BUILD)/media: FORCE
	@$(call remember,$(MEDIA_CFLAGS))
$(BUILD)/modules: FORCE
	@$(call remember,$(LUA_MODULES) $(GALLERY))

# Objects are built in parallel without -j, unless the caller has chosen.
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell getconf _NPROCESSORS_ONLN))
ifeq ($(filter objects,$(MAKECMDGOALS)),)
$(ENGINE) $(BINDING): compile ;
.PHONY: compile
compile: | $(filter setup,$(MAKECMDGOALS))
	@$(MAKE) --no-print-directory $(JOBS) objects
else
.PHONY: objects
objects: $(ENGINE) $(BINDING)
	@:

$(BUILD)/objects/engine/%.o: engine/%.c $(BUILD)/flags
	@mkdir -p $(@D)
	@$(COMPILE) -Iengine -c $< -o $@

$(BUILD)/objects/lua/%.o: lua/%.c $(BUILD)/flags $(BUILD)/media
	@mkdir -p $(@D)
	@$(COMPILE) -Ilua/binding $(LUA_CFLAGS) $(MEDIA_CFLAGS) -c $< -o $@

$(BUILD)/objects/embedded.o: lua/binding/embed.lua $(LUA_MODULES) $(GALLERY) $(BUILD)/modules $(BUILD)/flags
	@mkdir -p $(@D)
	@$(LUA) $< $(LUA_MODULES) $(GALLERY) > $(@:.o=.c)
	@$(COMPILE) -Ilua/binding -c $(@:.o=.c) -o $@

-include $(ENGINE:.o=.d) $(BINDING:.o=.d)
endif

# Clones of a static function get a global resolver from some compilers; the map hides those.
$(BUILD)/exports.map:
	@mkdir -p $(@D)
	@echo '{ global: smt_*; luaopen_smt*; local: *; };' > $@
EXPORTS := -Wl,--version-script=$(BUILD)/exports.map

$(MODULE): $(ENGINE) $(BINDING) $(BUILD)/exports.map
	@$(LINK_SHARED) $(EXPORTS) -Wl,-Bsymbolic $(ENGINE) $(BINDING) $(LIBS) -o $@

$(BUILD)/libsmt.so.$(ABI): $(ENGINE) $(BUILD)/exports.map
	@$(LINK_SHARED) $(EXPORTS) -Wl,-soname,$(@F) $(ENGINE) $(LIBS) -o $@

$(BUILD)/libsmt-lua.so.$(ABI): $(BINDING) $(BUILD)/libsmt.so.$(ABI)
	@$(LINK_SHARED) $(EXPORTS) -Wl,-soname,$(@F) -Wl,-rpath,'$$ORIGIN' $^ -ldl -lm -o $@

$(BUILD)/libsmt.a: $(ENGINE)
$(BUILD)/libsmt-lua.a: $(BINDING)
$(BUILD)/libsmt.a $(BUILD)/libsmt-lua.a:
	@rm -f $@ && $(AR) rcs $@ $^

demo: $(MODULE)
	@$(RUN_LUA) docs/examples/demo.lua

docs: $(MODULE)
	@$(RUN_LUA) docs/generate.lua

install-module: $(MODULE)
	install -d '$(DESTDIR)$(LUA_CMODDIR)' $(foreach folder,formats manual gallery types,'$(DESTDIR)$(LUA_MODDIR)/smt/$(folder)')
	install -m 755 $(MODULE) '$(DESTDIR)$(LUA_CMODDIR)'
	@for file in $(LUA_MODULES:lua/%=%); do install -m 644 lua/$$file '$(DESTDIR)$(LUA_MODDIR)'/$$file || exit; done
	@install -m 644 $(GALLERY) '$(DESTDIR)$(LUA_MODDIR)/smt/gallery'
	@install -m 644 lua/types/*.lua '$(DESTDIR)$(LUA_MODDIR)/smt/types'

# A static LAPACK needs its Fortran runtime, and on some processors that needs libquadmath.
found = $(if $(filter /%,$(shell $(CC) -print-file-name=lib$(1).a)),-l$(1))
STATIC_LIBS = $(FFTW_LIBS) $(LAPACK_LIBS) $(call found,gfortran) $(call found,quadmath) -pthread -lm

# $(call describe,name,description,further lines)
describe = printf '%s\n' 'prefix=$(PREFIX)' 'includedir=$(INCLUDEDIR)' 'libdir=$(LIBDIR)' '' \
  'Name: $(1)' 'Description: $(2)' 'Version: $(VERSION)' 'Cflags: -I$${includedir}' \
  'Libs: -L$${libdir} -l$(1)' $(3) > '$(DESTDIR)$(LIBDIR)/pkgconfig/$(1).pc'

install: install-module $(LIBRARIES)
	install -d '$(DESTDIR)$(INCLUDEDIR)' '$(DESTDIR)$(LIBDIR)/pkgconfig'
	install -m 644 engine/include/smt.h lua/binding/smt_lua.h '$(DESTDIR)$(INCLUDEDIR)'
	install -m 644 $(LIBRARIES) '$(DESTDIR)$(LIBDIR)'
	@for name in smt smt-lua; do ln -sf lib$$name.so.$(ABI) '$(DESTDIR)$(LIBDIR)'/lib$$name.so || exit; done
	@$(call describe,smt,Circulant and Toeplitz matrices,'Libs.private: $(STATIC_LIBS)')
	@$(call describe,smt-lua,smt for programs that host Lua 5.4,'Requires: smt $(LUA_PACKAGE)' 'Libs.private: -ldl -lm')

clean:
	rm -rf $(BUILD)

-include tests/rules.mk
