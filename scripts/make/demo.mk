# The C example.

.PHONY: demo test-demo
demo: build/demo
	@$< $(ARGS)

build/demo: examples-c/demo.c include/bdq.h build/libbdq.a
	$(C99) $< build/libbdq.a -lm $(LDFLAGS) -o $@

test: test-demo
test-demo: build/demo
	examples-c/test-demo $<
