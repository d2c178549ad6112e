# make            builds the Lua module and the libraries into build/
# make setup      installs the system packages that the other goals need; alone, those of the checks
# make demo | test | sanitize | lint | portability | bench | accuracy | docs | install | uninstall | dist | clean

VERSION := $(shell sed -n 's/^.define SMT_VERSION "\(.*\)"/\1/p' engine/include/smt.h)
ABI := 0

# 5.3, 5.4 or 5.5
LUA_VERSION ?= 5.4
PREFIX ?= /usr/local
INCLUDEDIR ?= $(PREFIX)/include
LIBDIR ?= $(PREFIX)/lib
LUA_CMODDIR ?= $(PREFIX)/lib/lua/$(LUA_VERSION)
LUA_MODDIR ?= $(PREFIX)/share/lua/$(LUA_VERSION)
BUILD ?= build
# What depends on the version of Lua can go elsewhere, so that several share one engine.
LUA_BUILD ?= $(BUILD)

LUA ?= lua$(LUA_VERSION)
PYTHON ?= /usr/bin/python3
CFLAGS ?= -O3 -g
# OPENMP=no builds a library that starts no threads.
OPENMP ?= yes
# These are expanded late: `make setup demo` installs pkg-config before it needs it.
LUA_PACKAGE = $(firstword $(foreach name,lua$(LUA_VERSION) lua-$(LUA_VERSION) lua$(subst .,,$(LUA_VERSION)) lua, \
  $(shell pkg-config --exists $(name) 2>/dev/null && echo $(name))))
LUA_CFLAGS ?= $(shell pkg-config --cflags $(LUA_PACKAGE) 2>/dev/null)
LUA_LIBS ?= $(shell pkg-config --libs $(LUA_PACKAGE) 2>/dev/null)
FFTW_LIBS ?= -lfftw3_threads -lfftw3f_threads -lfftw3 -lfftw3f
LAPACK_LIBS ?= -llapacke -llapack -lblas
# The libraries for file formats are optional, and loaded only when a file needs them. MEDIA=no leaves them out.
MEDIA ?= yes
optional = $(if $(shell pkg-config --exists $(1) 2>/dev/null && echo found), \
  -DSMT_$(2)_FOLDER=\"$(shell pkg-config --variable=libdir $(1))\" $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(1))))
MEDIA_CFLAGS = $(if $(filter yes,$(MEDIA)),$(call optional,libpng,PNG) $(call optional,sndfile,SNDFILE) \
  $(call optional,zlib,ZLIB) $(call optional,libzip,ZIP) $(call optional,matio,MATIO) $(MATIO_ABI))
# Its header does not tell the number in the name of its file.
MATIO_ABI = $(patsubst libmatio.so.%,-DSMT_MATIO_ABI=%,$(shell readlink -f \
  "$$(pkg-config --variable=libdir matio 2>/dev/null)/libmatio.so" | grep -o 'libmatio\.so\.[0-9]*'))

# What the code needs stays out of CFLAGS, which LuaRocks and packagers replace.
X87 := $(if $(shell $(CC) $(CFLAGS) -dM -E -x c /dev/null 2>/dev/null | grep -w __i386__),-msse2 -mfpmath=sse)
DIALECT := -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 $(X87) -Wall -Wextra -Wno-missing-field-initializers -Iengine/include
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
BINDING := $(BINDING_SOURCES:%.c=$(LUA_BUILD)/objects/%.o) $(LUA_BUILD)/objects/embedded.o
MODULE := $(LUA_BUILD)/smt.so
LIBRARIES := $(foreach name,smt smt-lua,$(BUILD)/lib$(name).a $(BUILD)/lib$(name).so.$(ABI))
LUA_SUFFIX := $(subst .,_,$(LUA_VERSION))
RUN_LUA = LUA_CPATH_$(LUA_SUFFIX)='$(abspath $(LUA_BUILD))/?.so;;' LUA_PATH_$(LUA_SUFFIX)='./?.lua' $(LUA)

.PHONY: all module setup demo docs install install-module uninstall dist clean FORCE
.DELETE_ON_ERROR:

all: module $(LIBRARIES)
module: $(MODULE)

setup:
	@LUA_VERSION=$(LUA_VERSION) sh .ci/setup $(or $(filter-out setup,$(MAKECMDGOALS)),test lint portability)

# Objects are rebuilt when the compiler, the flags or the list of Lua files change.
remember = mkdir -p $(@D); echo '$(1)' | cmp -s - $@ || echo '$(1)' > $@
$(BUILD)/flags: FORCE
	@$(call remember,$(COMPILE))
$(LUA_BUILD)/media: FORCE
	@$(call remember,$(LUA_CFLAGS) $(MEDIA_CFLAGS))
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

$(LUA_BUILD)/objects/lua/%.o: lua/%.c $(BUILD)/flags $(LUA_BUILD)/media
	@mkdir -p $(@D)
	@$(COMPILE) -Ilua/binding $(LUA_CFLAGS) $(MEDIA_CFLAGS) -c $< -o $@

$(LUA_BUILD)/objects/embedded.o: lua/binding/embed.lua $(LUA_MODULES) $(GALLERY) $(BUILD)/modules $(BUILD)/flags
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

LUA_FOLDERS := formats manual gallery types
install-module: $(MODULE)
	install -d '$(DESTDIR)$(LUA_CMODDIR)' $(foreach folder,$(LUA_FOLDERS),'$(DESTDIR)$(LUA_MODDIR)/smt/$(folder)')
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

CONFIGURE = sed -e 's|@VERSION@|$(VERSION)|' -e 's|@ABI@|$(ABI)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' -e 's|@LIBDIR@|$(LIBDIR)|' \
  -e 's|@LUA_CFLAGS@|$(strip $(LUA_CFLAGS))|' -e 's|@LUA_LIBS@|$(strip $(LUA_LIBS))|'

install: install-module $(LIBRARIES)
	install -d '$(DESTDIR)$(INCLUDEDIR)' '$(DESTDIR)$(LIBDIR)/pkgconfig'
	install -m 644 engine/include/smt.h lua/binding/smt_lua.h '$(DESTDIR)$(INCLUDEDIR)'
	install -m 644 $(LIBRARIES) '$(DESTDIR)$(LIBDIR)'
	@for name in smt smt-lua; do ln -sf lib$$name.so.$(ABI) '$(DESTDIR)$(LIBDIR)'/lib$$name.so || exit; done
	@$(call describe,smt,Circulant and Toeplitz matrices,'Libs.private: $(STATIC_LIBS)')
	@$(call describe,smt-lua,smt for programs that host Lua $(LUA_VERSION),'Requires: smt $(LUA_PACKAGE)' 'Libs.private: -ldl -lm')
	@install -d '$(DESTDIR)$(LIBDIR)/cmake/smt'
	@for name in smtConfig smtConfigVersion; do $(CONFIGURE) rockspec/$$name.cmake.in > '$(DESTDIR)$(LIBDIR)'/cmake/smt/$$name.cmake || exit; done

# Gallery files that a user has added stay, and so do their folders.
uninstall:
	@rm -f '$(DESTDIR)$(LUA_CMODDIR)/smt.so' $(foreach file,$(LUA_MODULES:lua/%=%) $(GALLERY:%=smt/%) \
	  $(patsubst lua/%,smt/%,$(wildcard lua/types/*.lua)),'$(DESTDIR)$(LUA_MODDIR)/$(file)')
	@rm -f $(foreach name,smt.h smt_lua.h,'$(DESTDIR)$(INCLUDEDIR)/$(name)') $(foreach file,$(notdir $(LIBRARIES)) libsmt.so \
	  libsmt-lua.so pkgconfig/smt.pc pkgconfig/smt-lua.pc cmake/smt/smtConfig.cmake cmake/smt/smtConfigVersion.cmake,'$(DESTDIR)$(LIBDIR)/$(file)')
	@rmdir '$(DESTDIR)$(LIBDIR)/cmake/smt' $(foreach folder,$(LUA_FOLDERS:%=smt/%) smt,'$(DESTDIR)$(LUA_MODDIR)/$(folder)') 2>/dev/null || :

# A source archive, and a rockspec that names it. DIST_URL is where the archive will be published.
DIST ?= $(BUILD)/dist
DIST_URL ?= file://$(abspath $(DIST))
dist:
	@mkdir -p '$(DIST)' && rm -f '$(DIST)/smt-$(VERSION)' && ln -s '$(CURDIR)' '$(DIST)/smt-$(VERSION)'
	cd '$(DIST)' && tar -czf smt-$(VERSION).tar.gz $(addprefix smt-$(VERSION)/,$(wildcard engine lua gallery tests \
	  rockspec docs Makefile README.md LICENSE .ci .clang-format .clang-tidy .luacheckrc))
	@rm '$(DIST)/smt-$(VERSION)'
	sed -e '/^-- /d' -e 's|url = .*|url = "$(DIST_URL)/smt-$(VERSION).tar.gz",|' rockspec/smt-$(VERSION)-1.rockspec > '$(DIST)/smt-$(VERSION)-1.rockspec'

clean:
	rm -rf $(BUILD)

-include tests/rules.mk
