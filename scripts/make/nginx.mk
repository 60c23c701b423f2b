# The nginx module. It needs Debian's nginx and nginx-dev, so `make` and `make test` leave it out.

NGINX_BINARY ?= /usr/sbin/nginx
NGINX_SOURCE ?= /usr/share/nginx/src
PYTHON ?= python3
NGINX_MODULE := build/ngx_http_bdq_gate_module.so
WITH_NGINX = NGINX_BINARY=$(NGINX_BINARY) NGINX_MODULE=$(NGINX_MODULE) $(PYTHON)

.PHONY: nginx-module test-nginx bench-nginx
nginx-module: $(NGINX_MODULE)

build/nginx/objs/Makefile: examples-c/nginx/config examples-c/nginx/configure-debian \
		$(wildcard $(NGINX_SOURCE)/src/core/nginx.h)
	examples-c/nginx/configure-debian $(NGINX_SOURCE) build/nginx

# The copy is a new file, so that a running nginx keeps the one it has mapped.
$(NGINX_MODULE): build/nginx/objs/Makefile build/libbdq.a include/bdq.h $(wildcard examples-c/nginx/src/*)
	MAKEFLAGS= make --silent -C build/nginx -f objs/Makefile modules
	install -m 644 build/nginx/objs/$(@F) $@

test-nginx: $(NGINX_MODULE)
	$(WITH_NGINX) -m unittest discover --start-directory examples-c/nginx/test $(ARGS)

bench-nginx: $(NGINX_MODULE)
	$(WITH_NGINX) examples-c/nginx/test/bench.py $(ARGS)
