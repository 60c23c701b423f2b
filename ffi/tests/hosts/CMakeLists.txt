# The C tests, in both precisions, as a project that adds bdq's folder.
cmake_minimum_required(VERSION 3.16)
project(tests C)
enable_testing()

get_filename_component(root ../../.. ABSOLUTE)
add_subdirectory("${root}" bdq)

file(GLOB sources "${root}/ffi/tests/c/*.c")
foreach(source IN LISTS sources)
  get_filename_component(name "${source}" NAME_WE)
  foreach(test ${name} ${name}_f32)
    add_executable(${test} "${source}")
    target_compile_options(${test} PRIVATE -std=c99 -O2 -pedantic -Wall -Wextra -Werror)
    target_link_libraries(${test} PRIVATE bdq::bdq)
    add_test(NAME ${test} COMMAND ${test} WORKING_DIRECTORY "${root}")
  endforeach()
  target_compile_definitions(${name}_f32 PRIVATE SINGLE)
endforeach()
