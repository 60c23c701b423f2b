# Picks the first of the `fitting` targets that Rust has, and sets `target`, and if need be the `build` command.

set(rustc "$ENV{RUSTC}")
if(NOT rustc)
  set(rustc "${rust_bin}/rustc")
endif()

foreach(candidate IN LISTS fitting)
  execute_process(COMMAND "${rustc}" --print target-libdir --target ${candidate}
    OUTPUT_VARIABLE libdir OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  file(TO_CMAKE_PATH "${libdir}" libdir)
  file(GLOB core "${libdir}/libcore-*.rlib")
  if(core)
    set(target ${candidate})
    return()
  endif()
endforeach()

if(EXISTS /etc/debian_version AND NOT target MATCHES "windows|apple")
  # Debian's packages can stand in for rustup's target.
  set(build "CARGO=${BDQ_CARGO}" scripts/cross ${target} cargo build)
else()
  message(FATAL_ERROR "Rust lacks the target ${target}. `rustup target add ${target}` adds it.")
endif()
