# Each target first installs the Debian packages that it lacks. `make NEED=true` skips that.
NEED ?= scripts/need
CARGO ?= cargo
QUARTET := target/release/quartet

.PHONY: all packages demo test lint bench clean

all: packages
	$(CARGO) build --release --locked

packages:
	@$(NEED) gcc libc6-dev llvm-22-dev libpolly-22-dev lld-22

demo: all
	$(QUARTET) build examples/nougaro/queens.noug -o target/queens
	target/queens

test: packages
	$(CARGO) test --workspace --locked

lint: packages
	$(CARGO) fmt --all --check
	$(CARGO) clippy --workspace --all-targets --locked -- -D warnings
	$(CARGO) check --workspace --locked

bench: all
	@$(NEED) clang-22 luajit nodejs python3
	tests/benchmarks/compare-speed --quartet $(QUARTET) $(BENCH_FLAGS)

clean:
	$(CARGO) clean
