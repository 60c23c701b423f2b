# Finds which of bdq's targets suits the project's compiler and flags.

set(_BDQ_TARGETS thumbv7em-none-eabihf thumbv6m-none-eabi riscv32imac-unknown-none-elf aarch64-unknown-linux-gnu)
string(REPLACE ";" ", " _BDQ_UNKNOWN_TARGET
  "bdq has no target for this compiler and its flags. Put the processor's flags in the toolchain file, \
or set BDQ_TARGET to one of ${_BDQ_TARGETS}.")

# Sets `result` to BDQ_TARGET, or else to the first target that fits a cross compiler, or else to "".
function(_bdq_target result)
  set(${result} "${BDQ_TARGET}" PARENT_SCOPE)
  if(BDQ_TARGET)
    list(FIND _BDQ_TARGETS "${BDQ_TARGET}" index)
    if(index EQUAL -1)
      string(REPLACE ";" ", " known "${_BDQ_TARGETS}")
      message(FATAL_ERROR "Unknown BDQ_TARGET \"${BDQ_TARGET}\": use one of ${known}.")
    endif()
    return()
  elseif(NOT CMAKE_CROSSCOMPILING)
    return()
  endif()

  # The Cortex-M0's code runs on any Cortex-M that passes floats in integer registers.
  set(fits_thumbv6m-none-eabi "__ARM_ARCH_PROFILE == 'M' && __ARMEL__ && !__ARM_PCS_VFP")
  set(fits_thumbv7em-none-eabihf "__ARM_ARCH_PROFILE == 'M' && __ARMEL__ && __ARM_PCS_VFP && __ARM_FEATURE_DSP")
  set(fits_riscv32imac-unknown-none-elf
    "__riscv_xlen == 32 && __riscv_mul && __riscv_atomic && __riscv_compressed && __riscv_float_abi_soft && !__linux__")
  set(fits_aarch64-unknown-linux-gnu "__AARCH64EL__ && __linux__")

  set(probe "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/bdq-probe")
  set(source "${probe}.c")
  if(NOT CMAKE_C_COMPILER_LOADED)
    set(source "${probe}.cpp")
  endif()
  # Many projects give the processor's flags to add_compile_options.
  get_directory_property(options COMPILE_OPTIONS)
  list(FILTER options INCLUDE REGEX "^-m[^>]*$")
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  foreach(target IN LISTS _BDQ_TARGETS)
    file(WRITE "${source}" "#if !(${fits_${target}})\n#error\n#endif\nextern int fits;\n")
    try_compile(_bdq_fits "${probe}" "${source}" COMPILE_DEFINITIONS -w ${options})
    if(_bdq_fits)
      set(${result} ${target} PARENT_SCOPE)
      break()
    endif()
  endforeach()
  unset(_bdq_fits CACHE)
endfunction()
