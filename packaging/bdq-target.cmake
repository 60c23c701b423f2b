# Finds which of bdq's targets suits the project's compiler and flags.

# The first that fits is taken, so a better fit stands before a target that also would.
set(_BDQ_TARGETS
  thumbv8m.main-none-eabihf thumbv7em-none-eabihf thumbv8m.main-none-eabi thumbv7em-none-eabi thumbv7m-none-eabi
  thumbv6m-none-eabi riscv32imac-unknown-none-elf riscv32imc-unknown-none-elf aarch64-unknown-linux-gnu
  x86_64-pc-windows-msvc x86_64-apple-darwin aarch64-apple-darwin)
string(REPLACE ";" ", " _BDQ_UNKNOWN_TARGET
  "bdq has no target for this compiler and its flags. Put the processor's flags in the toolchain file, \
or set BDQ_TARGET to one of ${_BDQ_TARGETS}.")

# Sets `result` to BDQ_TARGET, or else to the targets that fit, the best first. A Linux host has none.
function(_bdq_targets result)
  set(${result} "${BDQ_TARGET}" PARENT_SCOPE)
  if(BDQ_TARGET)
    list(FIND _BDQ_TARGETS "${BDQ_TARGET}" index)
    if(index EQUAL -1)
      string(REPLACE ";" ", " known "${_BDQ_TARGETS}")
      message(FATAL_ERROR "Unknown BDQ_TARGET \"${BDQ_TARGET}\": use one of ${known}.")
    endif()
    return()
  elseif(NOT CMAKE_CROSSCOMPILING AND NOT WIN32 AND NOT APPLE)
    return()
  endif()

  # Code for an older Cortex-M runs on a newer one that passes floats in the same registers.
  set(soft "__ARM_ARCH_PROFILE == 'M' && __ARMEL__ && !__ARM_PCS_VFP")
  # A Cortex-M55 can have those registers for its integer vectors, and no FPU.
  set(hard "__ARM_ARCH_PROFILE == 'M' && __ARMEL__ && __ARM_PCS_VFP && __ARM_FP")
  set(fits_thumbv6m-none-eabi "${soft}")
  set(fits_thumbv7m-none-eabi "${soft} && __ARM_ARCH_ISA_THUMB == 2")
  set(fits_thumbv7em-none-eabi "${soft} && __ARM_FEATURE_DSP")
  set(fits_thumbv7em-none-eabihf "${hard} && __ARM_FEATURE_DSP")
  set(fits_thumbv8m.main-none-eabi "${soft} && __ARM_ARCH >= 8 && __ARM_ARCH_ISA_THUMB == 2")
  set(fits_thumbv8m.main-none-eabihf "${hard} && __ARM_ARCH >= 8")
  set(ilp32 "__riscv_xlen == 32 && __riscv_float_abi_soft && !__riscv_abi_rve")
  set(riscv "${ilp32} && __riscv_mul && __riscv_compressed && !__linux__")
  set(fits_riscv32imc-unknown-none-elf "${riscv}")
  set(fits_riscv32imac-unknown-none-elf "${riscv} && __riscv_atomic")
  set(fits_x86_64-pc-windows-msvc "_WIN64 && (_M_X64 || __x86_64__)")
  set(fits_x86_64-apple-darwin "__APPLE__ && __x86_64__")
  set(fits_aarch64-apple-darwin "__APPLE__ && __aarch64__")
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
  set(found "")
  foreach(target IN LISTS _BDQ_TARGETS)
    file(WRITE "${source}" "#if !(${fits_${target}})\n#error\n#endif\nextern int fits;\n")
    try_compile(_bdq_fits "${probe}" "${source}" COMPILE_DEFINITIONS -w ${options})
    if(_bdq_fits)
      list(APPEND found ${target})
    endif()
  endforeach()
  unset(_bdq_fits CACHE)
  set(${result} "${found}" PARENT_SCOPE)
endfunction()

# Sets `result` to the options that a program needs to link the archive, and to drop what it does not call.
function(_bdq_link_options result)
  if(MSVC)
    set(${result} "" PARENT_SCOPE)
  elseif(APPLE)
    set(${result} "LINKER:-dead_strip" PARENT_SCOPE)
  elseif(MINGW)
    # The archive calls Microsoft's name for the routine that probes a large stack frame.
    set(${result} "LINKER:--gc-sections,-u,___chkstk_ms,--defsym,__chkstk=___chkstk_ms" PARENT_SCOPE)
  else()
    set(${result} "LINKER:--gc-sections" PARENT_SCOPE)
  endif()
endfunction()

set(_BDQ_ARCHIVE libbdq.a)
if(MSVC)
  set(_BDQ_ARCHIVE bdq.lib)
endif()
