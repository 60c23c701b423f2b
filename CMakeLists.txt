# Builds bdq for FetchContent and add_subdirectory, and writes nothing in the source tree.
# Defines bdq::bdq, the static library, and on Linux bdq::shared. See docs/c-integration.md.

cmake_minimum_required(VERSION 3.16...3.25)

if(CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_CURRENT_BINARY_DIR)
  message(FATAL_ERROR "Building here would overwrite the Makefile. Use `cmake -B build/cmake`.")
endif()

file(STRINGS Cargo.toml VERSION REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" VERSION "${VERSION}")
string(REGEX MATCH "[0-9]+" MAJOR "${VERSION}")
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  project(bdq VERSION ${VERSION} LANGUAGES C)
else()
  # A version here would become the CMAKE_PROJECT_VERSION of a parent that has none.
  project(bdq LANGUAGES C)
endif()

set(BDQ_FEATURES "${BDQ_FEATURES}" CACHE STRING "Cargo features of bdq: micromath, or none")
find_program(BDQ_CARGO cargo PATHS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin"
  NO_CMAKE_FIND_ROOT_PATH)
if(NOT BDQ_CARGO)
  message(FATAL_ERROR "bdq is built by Cargo, which was not found. Install Rust, or set BDQ_CARGO.")
endif()

include(packaging/bdq-target.cmake)
_bdq_targets(fitting)
string(REGEX REPLACE ";.*" "" target "${fitting}")
if(NOT target AND CMAKE_CROSSCOMPILING AND NOT
   "${CMAKE_SYSTEM_NAME} ${CMAKE_SYSTEM_PROCESSOR}" STREQUAL "${CMAKE_HOST_SYSTEM_NAME} ${CMAKE_HOST_SYSTEM_PROCESSOR}")
  message(FATAL_ERROR "${_BDQ_UNKNOWN_TARGET}")
endif()

get_filename_component(rust_bin "${BDQ_CARGO}" DIRECTORY)
set(cargo_dir "${PROJECT_BINARY_DIR}/cargo")
if(NOT "$ENV{CARGO_TARGET_DIR}" STREQUAL "")
  get_filename_component(cargo_dir "$ENV{CARGO_TARGET_DIR}" ABSOLUTE BASE_DIR "${CMAKE_BINARY_DIR}")
endif()
set(environment "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS)
if(CMAKE_HOST_UNIX)
  list(APPEND environment "PATH=$ENV{PATH}:${rust_bin}")
endif()

# Each run of Cargo names its target, to override a `build.target` in the user's settings.
execute_process(COMMAND ${environment} "${BDQ_CARGO}" -vV
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" OUTPUT_VARIABLE about_cargo)
if(NOT about_cargo MATCHES "host: ([^\r\n]+)")
  message(FATAL_ERROR "bdq is built by Cargo, but `${BDQ_CARGO} -vV` failed.")
endif()
set(host ${CMAKE_MATCH_1})

set(build "${BDQ_CARGO}" build)
if(target)
  include(packaging/rust-target.cmake)
  message(STATUS "bdq: building for ${target}")
  set(triple ${target})
else()
  set(triple ${host})
endif()

set(profile release)
if(target MATCHES "-none-")
  set(profile firmware)
endif()
set(raw libbdq_ffi.a)
if(target MATCHES "-msvc$")
  set(raw bdq_ffi.lib)
endif()
set(raw "${cargo_dir}/${triple}/${profile}/${raw}")
set(archive "${PROJECT_BINARY_DIR}/${_BDQ_ARCHIVE}")

set(seal ${environment} "${BDQ_CARGO}" run --quiet --locked --package bdq-seal
  --target ${host} --target-dir "${cargo_dir}" -- "${raw}" "${archive}.new")
if(target MATCHES "windows|apple")
  # Only ELF can be sealed. The manual says what follows from that.
  set(seal "${CMAKE_COMMAND}" -E copy "${raw}" "${archive}.new")
elseif(target)
  if(NOT CMAKE_OBJCOPY MATCHES "^(.*-)objcopy(\\.exe)?$" OR CMAKE_OBJCOPY MATCHES "llvm-objcopy")
    message(FATAL_ERROR "bdq needs GNU binutils for ${target}. Set CMAKE_OBJCOPY to theirs.")
  endif()
  string(REGEX REPLACE "objcopy(\\.exe)?$" "" tool_prefix "${CMAKE_OBJCOPY}")
  list(APPEND seal "${tool_prefix}")
  if(target MATCHES "^riscv32")
    list(APPEND seal -m elf32lriscv)
  endif()
endif()

# Cargo knows what is stale, so it always runs. The copy relinks programs only after a change.
add_custom_target(bdq_build ALL
  COMMAND ${environment} ${build} --quiet --locked --profile ${profile} --package bdq-ffi "--features=${BDQ_FEATURES}"
    --target ${triple} --target-dir "${cargo_dir}"
  COMMAND ${seal}
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${archive}.new" "${archive}"
  BYPRODUCTS "${archive}" "${archive}.new"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building bdq with Cargo"
  VERBATIM)

_bdq_link_options(link_options)
add_library(bdq::bdq STATIC IMPORTED GLOBAL)
add_dependencies(bdq::bdq bdq_build)
set_target_properties(bdq::bdq PROPERTIES
  IMPORTED_LOCATION "${archive}"
  INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include"
  INTERFACE_LINK_OPTIONS "${link_options}")

if(NOT target MATCHES "-none-|windows|apple")
  add_library(bdq_shared SHARED include/bdq.h)
  add_library(bdq::shared ALIAS bdq_shared)
  set_target_properties(bdq_shared PROPERTIES LINKER_LANGUAGE C OUTPUT_NAME bdq VERSION ${VERSION} SOVERSION ${MAJOR})
  target_include_directories(bdq_shared INTERFACE include)
  target_link_libraries(bdq_shared PRIVATE -Wl,--whole-archive bdq::bdq -Wl,--no-whole-archive)
  target_link_options(bdq_shared PRIVATE "LINKER:-z,noexecstack,-z,relro,-z,now")
endif()

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(packaging/install.cmake)
elseif(TARGET bdq_shared)
  set_target_properties(bdq_shared PROPERTIES EXCLUDE_FROM_ALL TRUE)
endif()
