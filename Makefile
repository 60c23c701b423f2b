# make          build/libbdq.a and build/libbdq.so
# make TARGET=<triple> [FEATURES=...]   build/<triple>/libbdq.a, for a microcontroller
# make install, uninstall   take PREFIX, LIBDIR, INCLUDEDIR, DESTDIR and TARGET
# make dist     pack the headers and every chip's archive in build/bdq-VERSION.tar.gz
# make install-cli   install the bdq command in PREFIX/bin
# make demo     run examples-c/demo.c; try ARGS=--help
# make test     the Rust, C and C++ tests, and the proof that nothing panics
# make sweep    the long sweep of values, which rewrites the table of docs/accuracy.md
# make approximations  measure the errors in docs/approximations.md
# make test-sanitizers   the C and C++ tests and the fuzzer, under AddressSanitizer and UBSan
# make fuzz     fuzz every C function, for FUZZ_SECONDS in each precision (needs libFuzzer)
# make test-firmware   run on emulated boards, and check the budgets
# make test-rtos       run the FreeRTOS example
# make test-windows, test-macos, test-msrv   see docs/platforms.md
# make test-install    use the library by each route of docs/c-integration.md (needs CMake, pkg-config)
# make record-abi      add new functions, types and constants to ffi/abi
# make firmware-table  rewrite the tables of docs/firmware-costs.md
# make check-features, bench-micromath   see docs/features.md
# make mutants [SEED=1 COUNT=7 AREAS=...]   faults that the tests miss; see scripts/mutants
# make lint     formatters and linters
# make header   rewrite include/bdq.h from the Rust source
# make bench    time the library against its rivals (needs Boost)
# make performance-page   see docs/performance.md
# make bench-slowest, cost-page   see docs/cost.md
# make bench-gate   the gate against other limiters, in simulation; TRACES adds request traces
# make bench-cli    the command against awk, on a long log
# make bench-size TRACES=...   the servers that the command gives for request traces
# make figures  redraw docs/figures
# make nginx-module, test-nginx, bench-nginx   and the same for envoy, haproxy and tower; see docs/proxies.md

CARGO ?= cargo
CFLAGS ?= -O2
CXXFLAGS ?= -O2
WARNINGS := -pedantic -Wall -Wextra -Werror
C99 = $(CC) -std=c99 $(WARNINGS) -Iinclude $(CFLAGS)
CXX11 = $(CXX) -std=c++11 $(WARNINGS) -Iinclude $(CXXFLAGS)

# Other tools leave these names in the environment, so only the command line sets them.
TARGET :=
FEATURES :=

.DELETE_ON_ERROR:
.PHONY: all clean FORCE

all: $(if $(TARGET),build/$(TARGET)/libbdq.a,build/libbdq.a build/libbdq.so)

clean:
	rm -rf build
	$(CARGO) clean

# One file a job. A file adds to `all`, `test` or `lint` by naming a prerequisite of it.
# These are first, since others use their variables.
FIRST := scripts/make/cross.mk scripts/make/library.mk
include $(FIRST) $(filter-out $(FIRST),$(sort $(wildcard scripts/make/*.mk)))
