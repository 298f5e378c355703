# Each target first installs the Debian packages that it lacks. `make NEED=true` skips that.
export NEED ?= scripts/need
export CARGO ?= cargo
PREFIX ?= /usr/local
TARGETS ?= aarch64-unknown-linux-gnu riscv64gc-unknown-linux-gnu x86_64-pc-windows-gnu
# With `SLICE=N`, `make test-release`, `test-limits` and `test-cross` run only every Nth program.
SLICE ?= 1
# `make test-valgrind SAMPLE=N` runs every Nth case.
SAMPLE ?= 40
# `make fuzz` runs each fuzzer for this long, from this seed.
SECONDS ?= 600
SEED ?= $(shell date +%s)

OUT := $(or $(CARGO_TARGET_DIR),target)
QUARTET := $(OUT)/release/quartet
NOTICES := $(OUT)/NOTICES
# `make bench CHART=docs/speed.svg` redraws the chart in the README.
CHART ?= $(OUT)/speed.svg
TOOL_TESTS := $(CARGO) test --locked --test tools -- --ignored

.PHONY: all packages demo cross install dist lint bench clean
.PHONY: fuzz test test-release test-limits test-valgrind test-cross test-debugger test-build-systems test-packages
.DELETE_ON_ERROR:

all: $(QUARTET) $(NOTICES)

# These two are files, so that after `make`, `sudo make install` needs no Cargo.
$(QUARTET): Cargo.toml Cargo.lock $(shell find compiler include runtime) | packages
	$(CARGO) build --release --locked
	@touch $@

$(NOTICES): Cargo.lock scripts/notices
	@mkdir -p $(OUT)
	scripts/notices >$@

packages:
	@$(NEED) gcc libc6-dev llvm-22-dev libpolly-22-dev lld-22

demo: all
	$(QUARTET) build examples/nougaro/queens.noug -o $(OUT)/queens
	$(OUT)/queens

cross: all
	scripts/cross $(TARGETS)
	@$(QUARTET) targets

install: all
	scripts/install $(QUARTET) $(NOTICES) "$(DESTDIR)$(PREFIX)"

dist: all
	@$(NEED) dpkg-dev
	scripts/dist $(QUARTET) $(NOTICES) $(OUT)/dist

test: packages
	@$(NEED) g++ libsqlite3-dev bsdutils
	$(CARGO) test --workspace --locked

fuzz: export QUARTET_FUZZ_SECONDS := $(SECONDS)
fuzz: export QUARTET_FUZZ_SEED := $(SEED)
fuzz: packages
	@echo "SEED=$$QUARTET_FUZZ_SEED"
	$(CARGO) test --locked --test generated -- --nocapture
	$(CARGO) test --locked --lib mutations -- --nocapture
	$(CARGO) test --locked --test limits patterns -- --nocapture

# LLVM optimises the release runtime further than the one that `make test` uses, and that can change a result.
test-release: all
	QUARTET_TEST_COMPILER="$(abspath $(QUARTET))" QUARTET_TEST_SLICE=$(SLICE) $(CARGO) test --locked --test cases

test-limits: all
	QUARTET_TEST_SLICE=$(SLICE) $(CARGO) test --locked --test sizes -- --ignored

test-valgrind: packages
	@$(NEED) valgrind
	QUARTET_TEST_VALGRIND=1 QUARTET_TEST_SLICE=$(SAMPLE) $(CARGO) test --locked --test cases

test-cross: packages
	@$(NEED) qemu-user wine wine64 wine64-preloader
	scripts/cross $(TARGETS)
	QUARTET_TEST_TARGETS="$(TARGETS)" QUARTET_TEST_SLICE=$(SLICE) $(CARGO) test --locked --test cases
	QUARTET_TEST_TARGETS="$(TARGETS)" $(TOOL_TESTS) targets::

test-debugger: packages
	@$(NEED) gdb
	$(TOOL_TESTS) debugger::

test-build-systems: packages $(NOTICES)
	@$(NEED) ninja-build cmake meson bazel-bootstrap
	$(TOOL_TESTS) build_systems::

test-packages: all
	@$(NEED) dpkg-dev git
	$(TOOL_TESTS) packages::

lint: packages
	$(CARGO) fmt --all --check
	$(CARGO) clippy --workspace --all-targets --locked -- -D warnings
	$(CARGO) check --workspace --locked

bench: all
	@$(NEED) clang-22 luajit nodejs python3
	tests/benchmarks/compare-speed --quartet $(QUARTET) --json $(OUT)/speed.json $(BENCH_FLAGS)
	tests/benchmarks/draw-chart $(OUT)/speed.json $(CHART)
	tests/benchmarks/large/compare-large --quartet $(QUARTET)

clean:
	$(CARGO) clean
