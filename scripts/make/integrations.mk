# The modules for nginx, Envoy and HAProxy, and the tower layer. Each needs its own program or
# crates, so `make` and `make test` leave them out.

NGINX_BINARY ?= /usr/sbin/nginx
NGINX_SOURCE ?= /usr/share/nginx/src
ENVOY ?= envoy
HAPROXY ?= /usr/sbin/haproxy
LUA_CFLAGS ?= $(shell pkg-config --cflags lua5.3)
PYTHON ?= python3

PROXIES := nginx envoy haproxy tower
NGINX_MODULE := build/ngx_http_bdq_gate_module.so
GLUE := $(wildcard integrations/common/*) include/bdq.h build/libbdq.a
# The file is new each time, so that a running proxy keeps the one it has mapped.
LINK_MODULE = rm -f $@ && $(C99) -D_POSIX_C_SOURCE=200809L -Iintegrations/common -fPIC -fvisibility=hidden -shared -pthread \
	$(filter %.c,$^) build/libbdq.a -Wl,--gc-sections,--exclude-libs,ALL,-z,relro,-z,noexecstack $(LDFLAGS) -o $@
TOWER := --quiet --locked --manifest-path integrations/tower/Cargo.toml --target-dir $(TARGET_DIR)/tower
RIG = NGINX_BINARY=$(NGINX_BINARY) NGINX_MODULE=$(NGINX_MODULE) ENVOY=$(ENVOY) HAPROXY=$(HAPROXY) \
	TOWER_DIR=$(TARGET_DIR)/tower PYTHONPATH=integrations $(PYTHON) -B

.PHONY: $(PROXIES:%=%-module) $(PROXIES:%=test-%) $(PROXIES:%=bench-%) check-tower tower-rivals

$(PROXIES:%=test-%): test-%: %-module
	$(RIG) -m unittest discover --start-directory integrations/tests --pattern 'test_$**.py' $(ARGS)

$(PROXIES:%=bench-%): bench-%: %-module
	$(RIG) -m rig.bench $* $(ARGS)

nginx-module: $(NGINX_MODULE)

# This changes only when the tree does, which may be to one with older files.
build/nginx-source.txt: FORCE
	@mkdir -p $(@D) && echo '$(NGINX_SOURCE)' | cmp -s - $@ || echo '$(NGINX_SOURCE)' >$@

build/nginx/objs/Makefile: integrations/nginx/config integrations/nginx/configure-debian build/nginx-source.txt \
		$(wildcard $(NGINX_SOURCE)/src/core/nginx.h)
	integrations/nginx/configure-debian $(NGINX_SOURCE) build/nginx

$(NGINX_MODULE): build/nginx/objs/Makefile $(GLUE) $(wildcard integrations/nginx/src/*)
	MAKEFLAGS= make --silent -C build/nginx -f objs/Makefile modules
	install -m 644 build/nginx/objs/$(@F) $@

envoy-module: build/envoy/libbdq_gate.so
build/envoy/libbdq_gate.so: $(wildcard integrations/envoy/*.[ch]) $(GLUE)
	mkdir -p $(@D) && $(LINK_MODULE)

haproxy-module: build/haproxy/bdq_gate_core.so build/haproxy/bdq_gate.lua
build/haproxy/bdq_gate_core.so: integrations/haproxy/module.c $(GLUE)
	mkdir -p $(@D) && $(LINK_MODULE) $(LUA_CFLAGS)

build/haproxy/bdq_gate.lua: integrations/haproxy/bdq_gate.lua
	install -D -m 644 $< $@

tower-module:
	$(CARGO) build $(TOWER) --workspace --examples --bins

test-tower: check-tower
check-tower:
	$(CARGO) fmt --manifest-path integrations/tower/Cargo.toml --check --package bdq-tower --package bdq-tower-proxy
	$(CARGO) clippy $(TOWER) --workspace --all-targets --all-features -- -D warnings
	$(CARGO) test $(TOWER) --workspace

bench-tower: tower-rivals
tower-rivals:
	$(CARGO) build $(TOWER) --release --package bdq-tower-proxy --features rivals
