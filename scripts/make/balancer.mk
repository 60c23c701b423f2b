# The C++ example.

.PHONY: test-balancer
test: test-balancer
test-balancer: build/balancer
	$<

build/balancer: examples-c/balancer.cpp include/bdq.h build/libbdq.a
	$(CXX11) $< build/libbdq.a $(LDFLAGS) -o $@
