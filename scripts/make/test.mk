# Each C file in ffi/tests/c is built twice, the second time with -DSINGLE for the _f32 functions.

C_TESTS := $(patsubst ffi/tests/c/%.c,build/tests/%,$(wildcard ffi/tests/c/*.c))
CXX_TESTS := $(patsubst ffi/tests/c/%.cpp,build/tests/%,$(wildcard ffi/tests/c/*.cpp))
TEST_PROGRAMS := $(C_TESTS) $(C_TESTS:=_f32) $(CXX_TESTS) build/tests/gate_cpp17
TEST_INPUTS := $(wildcard ffi/tests/c/*.h) include/bdq.h

.PHONY: test test-rust test-header test-sealed test-encodings test-c
test: test-rust test-header test-sealed test-encodings test-c

test-rust:
	$(CARGO) test --workspace

# The header compiles alone, and declares just what the library exports.
test-header: build/libbdq.so
	$(C99) -fsyntax-only -x c include/bdq.h
	$(CXX11) -fsyntax-only -x c++ include/bdq.h
	$(CC) -E include/bdq.h | grep -oE 'bdq_[a-z0-9_]+\(' | tr -d '(' | sort >build/declared.txt
	nm --dynamic --defined-only --just-symbols $< | sort | diff build/declared.txt -

test-sealed: build/libbdq.a
	scripts/check-sealed $<
	ffi/tests/seal/run

test-encodings: build/libbdq.a
	scripts/check-encodings $<

test-c: $(TEST_PROGRAMS:build/tests/%=run-test-%)
.SECONDARY: $(TEST_PROGRAMS)

run-test-%: build/tests/%
	LD_LIBRARY_PATH=build $<

build/tests/%: ffi/tests/c/%.c $(TEST_INPUTS) build/libbdq.a | build/tests
	$(C99) $< build/libbdq.a -lm $(LDFLAGS) -o $@

build/tests/%_f32: ffi/tests/c/%.c $(TEST_INPUTS) build/libbdq.a | build/tests
	$(C99) -DSINGLE $< build/libbdq.a -lm $(LDFLAGS) -o $@

# The C++ tests use the shared library, so that both are covered.
build/tests/%: ffi/tests/c/%.cpp $(TEST_INPUTS) build/libbdq.so | build/tests
	$(CXX11) $< -Lbuild -lbdq $(LDFLAGS) -o $@

build/tests/%_cpp17: ffi/tests/cpp17/%.cpp include/bdq.hpp $(TEST_INPUTS) build/libbdq.a | build/tests
	$(CXX) -std=c++17 -fno-exceptions -pthread $(WARNINGS) -Iinclude $(CXXFLAGS) $< build/libbdq.a $(LDFLAGS) -o $@

build/tests:
	mkdir -p $@
