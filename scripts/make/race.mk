# The programs of the race against plain C: build/<path>/race and race_f32, where the path is
# default, avx2 or scalar. Only the scalar path's rival is denied vectors.

RACE_INPUTS := $(wildcard benches/race/*) include/bdq.h
# GNU C lets the compiler fuse a multiplication with an addition.
RACE = $(CC) -std=gnu99 $(WARNINGS) -O3 -march=native -Iinclude $(if $(filter %_f32,$@),-DSINGLE) \
	$(if $(filter scalar,$*),-fno-tree-vectorize) $(filter %.c %.a,$^) -lm $(LDFLAGS) -o $@

build/%/race: $(RACE_INPUTS) build/%/libbdq.a
	$(RACE)

build/%/race_f32: $(RACE_INPUTS) build/%/libbdq.a
	$(RACE)

build/default/libbdq.a: build/libbdq.a
	mkdir -p $(@D) && cp $< $@

build/avx2/libbdq.a build/scalar/libbdq.a: build/%/libbdq.a: FORCE
	RUSTFLAGS='--cfg bdq_simd="$*"' $(CARGO) build --quiet --release --package bdq-ffi --target-dir $(@D)
	scripts/seal $(@D)/release/libbdq_ffi.a $@

build/avx2/libbdq.so build/scalar/libbdq.so: %.so: %.a
	$(CC) -shared $(LDFLAGS) -o $@ -Wl,--gc-sections,--whole-archive $< -Wl,--no-whole-archive
