/* Hooks that Envoy requires of every HTTP filter, and that the gate has no use for. */
#include "abi.h"

HOOK(int, http_filter_request_trailers)(void) { return ENVOY_CONTINUE; }
HOOK(void, http_filter_scheduled)(void) {}
HOOK(void, http_filter_http_callout_done)(void) {}
HOOK(void, http_filter_http_stream_headers)(void) {}
HOOK(void, http_filter_http_stream_data)(void) {}
HOOK(void, http_filter_http_stream_trailers)(void) {}
HOOK(void, http_filter_http_stream_complete)(void) {}
HOOK(void, http_filter_http_stream_reset)(void) {}
HOOK(void, http_filter_downstream_above_write_buffer_high_watermark)(void) {}
HOOK(void, http_filter_downstream_below_write_buffer_low_watermark)(void) {}
HOOK(int, http_filter_request_body)(void) { return ENVOY_CONTINUE; }
