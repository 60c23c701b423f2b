# `cmake --install`, which leaves the same files as `make install`.

include(GNUInstallDirs)

set(archive_dir "${CMAKE_INSTALL_LIBDIR}")
if(TARGET bdq_shared)
  install(TARGETS bdq_shared)
elseif(target MATCHES "-none-")
  string(APPEND archive_dir "/${target}")
endif()

get_filename_component(full_archive_dir "${archive_dir}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
file(RELATIVE_PATH PREFIX_TO_ARCHIVE "${CMAKE_INSTALL_PREFIX}" "${full_archive_dir}")
file(RELATIVE_PATH PREFIX_TO_INCLUDE "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(RELATIVE_PATH PACKAGE_TO_INCLUDE "${CMAKE_INSTALL_FULL_LIBDIR}/cmake/bdq" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")

# pkg-config needs a backslash before each of these.
set(special "[ #'\"]")
string(REGEX REPLACE "${special}" [[\\\0]] PREFIX_TO_ARCHIVE "${PREFIX_TO_ARCHIVE}")
string(REGEX REPLACE "${special}" [[\\\0]] PREFIX_TO_INCLUDE "${PREFIX_TO_INCLUDE}")

# `cmake --install --prefix` can still change the prefix, so bdq.pc learns it last.
set(PREFIX "@PREFIX@")
configure_file(packaging/bdq.pc.in bdq.pc.in @ONLY)
install(CODE "
  get_filename_component(PREFIX \"\${CMAKE_INSTALL_PREFIX}\" ABSOLUTE)
  string(REGEX REPLACE [=[${special}]=] [[\\\\\\0]] PREFIX \"\${PREFIX}\")
  configure_file(\"${PROJECT_BINARY_DIR}/bdq.pc.in\" \"${PROJECT_BINARY_DIR}/bdq.pc\" @ONLY)")

configure_file(packaging/bdq-config.cmake.in bdq-config.cmake @ONLY)
configure_file(packaging/bdq-config-version.cmake.in bdq-config-version.cmake @ONLY)

install(FILES include/bdq.h include/bdq.hpp TYPE INCLUDE)
install(FILES "${archive}" DESTINATION "${archive_dir}")
install(FILES "${PROJECT_BINARY_DIR}/bdq.pc" DESTINATION "${archive_dir}/pkgconfig")
install(FILES packaging/bdq-target.cmake "${PROJECT_BINARY_DIR}/bdq-config.cmake"
  "${PROJECT_BINARY_DIR}/bdq-config-version.cmake" DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/bdq")
