# The tests, linters and benchmarks. The top-level Makefile includes this.

LUAC ?= $(subst lua,luac,$(notdir $(LUA)))
BUSTED ?= $(shell command -v busted)
TEST_BUILD := $(LUA_BUILD)/tests
TEST_PROGRAMS := $(patsubst tests/engine/%.c,$(TEST_BUILD)/%,$(wildcard tests/engine/test_*.c))
COMPILE_TEST = $(CC) $(DIALECT) $(LUA_CFLAGS) -Iengine -Ilua/binding $(CFLAGS) $(LDFLAGS)
SPEC_LUA ?= $(LUA)
PEERS := $(BUILD)/peers
TEST_ENVIRONMENT = LUA_CPATH_$(LUA_SUFFIX)='$(abspath $(LUA_BUILD))/?.so;$(abspath $(TEST_BUILD))/?.so;;' \
  LUA_PATH_$(LUA_SUFFIX)='./?.lua;;' SMT_LUA='$(LUA)' SMT_PYTHON='$(PYTHON)' \
  SMT_PEER_PYTHON='$(abspath $(PEERS))/bin/python' LOCPATH='$(abspath $(TEST_BUILD))'
RUN_SPECS = $(SPEC_LUA) $(BUSTED) --output=tests/support/report.lua
SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

.PHONY: test spec unit sanitize lint portability bench accuracy

ORACLES := $(TEST_BUILD)/oracle.so $(TEST_BUILD)/quad.so
$(ORACLES): $(TEST_BUILD)/%.so: tests/support/%.c | compile
	@mkdir -p $(@D)
	@$(COMPILE_TEST) -fPIC -shared $< $(LAPACK_LIBS) -lm -o $@

$(TEST_BUILD)/test_%: tests/engine/test_%.c $(wildcard tests/engine/*.h) $(BUILD)/libsmt-lua.a $(BUILD)/libsmt.a
	@mkdir -p $(@D)
	@$(COMPILE_TEST) $< $(filter %.a,$^) $(LIBS) $(LUA_LIBS) $(TEST_FLAGS) -o $@
$(TEST_BUILD)/test_openmp: TEST_FLAGS = -fopenmp
$(TEST_BUILD)/test_openmp: private FFTW_LIBS = -lfftw3_omp -lfftw3f_omp -lfftw3 -lfftw3f
$(TEST_BUILD)/test_pool: TEST_FLAGS = -Wl,--wrap=pthread_create
$(TEST_BUILD)/test_stream: TEST_FLAGS = -Wl,--wrap=pthread_mutex_lock

$(TEST_BUILD)/lua: tests/support/interpreter.c | compile
	@mkdir -p $(@D)
	@$(COMPILE_TEST) $< $(LUA_LIBS) -o $@

# A locale whose decimal mark is a comma.
$(TEST_BUILD)/de_DE: | compile
	@mkdir -p $(@D)
	@localedef -i de_DE -f ISO-8859-1 $@

SPEC_NEEDS := $(MODULE) $(ORACLES) $(TEST_BUILD)/de_DE

# The long parts run side by side, where the BLAS's idle threads would only be in the way.
ALONE = env OPENBLAS_NUM_THREADS=1
SIDE_BY_SIDE = '+$(ALONE) $(TEST_BUILD)/test_failure' '+$(ALONE) $(RUN_SPECS) tests/spec/[a-f]*_spec.lua' \
  '+$(ALONE) $(RUN_SPECS) tests/spec/[g-z]*_spec.lua'

test: $(SPEC_NEEDS) $(TEST_PROGRAMS) $(LIBRARIES)
	@$(TEST_ENVIRONMENT) sh tests/support/total.sh $(filter-out %failure,$(TEST_PROGRAMS)) \
	  '$(RUN_SPECS) tests/system' $(SIDE_BY_SIDE)

# The specs alone, or one file: make spec SPEC=tests/spec/solve_spec.lua
SPEC ?= tests/spec
spec: $(SPEC_NEEDS)
	@$(TEST_ENVIRONMENT) $(RUN_SPECS) $(SPEC)

unit: $(SPEC_NEEDS) $(TEST_PROGRAMS) $(TEST_BUILD)/lua
	@$(TEST_ENVIRONMENT) sh tests/support/total.sh $(filter-out %failure,$(TEST_PROGRAMS)) \
	  $(if $(filter file,$(origin SPEC)),$(SIDE_BY_SIDE),$(TEST_BUILD)/test_failure '$(RUN_SPECS) $(SPEC)')

# Everything that runs inside one process, under AddressSanitizer and UndefinedBehaviorSanitizer.
sanitize:
	@LSAN_OPTIONS='suppressions=$(abspath tests/support/leaks.txt):print_suppressions=0' \
	  $(MAKE) --no-print-directory unit BUILD=$(BUILD)/sanitize SPEC_LUA=$(BUILD)/sanitize/tests/lua \
	  CFLAGS='-O2 -g -fno-omit-frame-pointer $(SANITIZERS)' CPPFLAGS='-DSMT_NO_SPARES -DSMT_NO_CLONES'

# The specs that Lua 5.3 can parse and that are mostly about the binding; then the compiler's word on every source for
# musl, with Linux's extensions and with POSIX alone.
BINDING_SPECS := arguments arrays formats gallery matlab methods mutation plot stream tables iterative
portability: $(MODULE)
	@$(MAKE) --no-print-directory spec LUA_VERSION=5.3 LUA_BUILD=$(BUILD)/lua5.3 SPEC='$(BINDING_SPECS:%=tests/spec/%_spec.lua)'
	@sh tests/lint/musl.sh $(BUILD)/musl $(ENGINE_SOURCES) $(BINDING_SOURCES)

C_SOURCE := $(ENGINE_SOURCES) $(BINDING_SOURCES) $(wildcard docs/examples/*.c)
C_CODE := $(C_SOURCE) $(wildcard $(foreach folder,engine/* engine/*/* engine/*/*/* lua/binding lua/binding/*,$(folder)/*.h $(folder)/*.inc) tests/*/*.[ch] tests/bench/peers/*.[ch] docs/examples/*.cpp)
CHECK_FLAGS = $(DIALECT) -Iengine -Ilua/binding $(patsubst -I%,-isystem %,$(LUA_CFLAGS)) $(MEDIA_CFLAGS)

lint: $(ENGINE)
	@sh tests/lint/floors.sh $(BUILD)/objects/engine
	@sh tests/lint/string_methods.sh $(LUAC) $(LUA_MODULES) $(GALLERY)
	@clang-format --dry-run --Werror $(C_CODE)
	@luacheck --quiet --no-color . rockspec/*.rockspec
	@$(CC) $(CHECK_FLAGS) -fopenmp-simd -Wmissing-prototypes -Wstrict-prototypes -Werror -fsyntax-only $(C_SOURCE)
	@echo $(C_SOURCE) | tr ' ' '\n' | xargs -P $$(getconf _NPROCESSORS_ONLN) -I @ \
	  clang-tidy --quiet @ -- $(CHECK_FLAGS) -fopenmp-simd -fno-caret-diagnostics

$(TEST_BUILD)/peers.so: $(wildcard tests/bench/peers/*) | compile
	@mkdir -p $(@D)
	@$(COMPILE_TEST) -fPIC -shared $(filter %.c,$^) -lfftw3 $(LAPACK_LIBS) -ldl -lm -o $@

# make bench ROWS=product runs the rows whose names hold that word. PLOT=yes redraws the plot, and
# ORDER is that of the grid of structures.
bench: $(MODULE) $(TEST_BUILD)/peers.so
	@$(TEST_ENVIRONMENT) sh tests/bench/run.sh $(ALONE) $(LUA) tests/bench/$(if $(PLOT),plot,table).lua '$(ROWS)'
	@$(if $(PLOT),:,$(TEST_ENVIRONMENT) $(LUA) tests/bench/grid.lua '$(ROWS)' $(ORDER))

accuracy: $(MODULE) $(TEST_BUILD)/oracle.so
	@$(TEST_ENVIRONMENT) sh tests/bench/run.sh $(LUA) tests/bench/accuracy.lua
