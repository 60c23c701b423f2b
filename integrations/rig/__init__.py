"""One backend and one load generator, for every proxy. Everything stays on loopback."""
