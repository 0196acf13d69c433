cmake_minimum_required(VERSION 3.20)
project(outsample LANGUAGES CXX)

option(OUTSAMPLE_WERROR "Treat compiler warnings as errors" OFF)
if(SKBUILD)
  set(by_pip ON)
endif()
option(OUTSAMPLE_JOIN "Compile each folder as one file, which is quicker from clean" ${by_pip})
option(OUTSAMPLE_PLAIN "Use no vector types or 128-bit integers, as under MSVC" OFF)
set(OUTSAMPLE_KERNEL_FLAGS "" CACHE STRING "More compiler flags for the kernels alone, as a list")
set(OUTSAMPLE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

# Older compilers lack parts of C++20, and would say so in pages of errors.
set(oldest_GNU 11)
set(oldest_Clang 16)
set(oldest_AppleClang 15)
set(oldest "${oldest_${CMAKE_CXX_COMPILER_ID}}")
if(oldest AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS oldest)
  # A build tree that remembered this compiler would ignore the next choice.
  unset(CMAKE_CXX_COMPILER CACHE)
  file(REMOVE_RECURSE "${CMAKE_PLATFORM_INFO_DIR}")
  message(FATAL_ERROR "outsample needs GCC ${oldest_GNU}, Clang ${oldest_Clang}, Apple Clang "
          "${oldest_AppleClang} or later, and this is ${CMAKE_CXX_COMPILER_ID} "
          "${CMAKE_CXX_COMPILER_VERSION}; name a newer one in CXX, or in CLANG for make test-clang.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

# Eigen comes from the system or conda if it is there, and otherwise from the build requirement.
find_package(Eigen3 CONFIG QUIET)
if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
  unset(Eigen3_DIR CACHE)
  execute_process(COMMAND "${Python_EXECUTABLE}" -m cmeel cmake
                  OUTPUT_VARIABLE eigen_prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_package(Eigen3 CONFIG REQUIRED PATHS "${eigen_prefix}" NO_DEFAULT_PATH)
endif()
message(STATUS "Eigen ${Eigen3_VERSION}: ${Eigen3_DIR}")

add_library(settings INTERFACE)
target_include_directories(settings INTERFACE cpp)
target_link_libraries(settings INTERFACE Eigen3::Eigen Threads::Threads)
target_compile_definitions(settings INTERFACE EIGEN_DONT_PARALLELIZE)

if(MSVC)
  set(vector_widths 0)
  target_compile_options(settings INTERFACE /bigobj)
else()
  if(OUTSAMPLE_PLAIN)
    set(vector_widths 0)
    target_compile_options(settings INTERFACE -U__SIZEOF_INT128__)
  elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
    set(vector_widths 16 32 64)
    target_compile_definitions(settings INTERFACE OUTSAMPLE_X86_KERNELS)
  else()
    set(vector_widths 16)
  endif()
  target_compile_options(settings INTERFACE -Wall -Wextra -Wpedantic -ffp-contract=fast
                         -fno-math-errno $<$<BOOL:${OUTSAMPLE_WERROR}>:-Werror>)
endif()
if(OUTSAMPLE_SANITIZE)
  target_compile_options(settings INTERFACE -fsanitize=${OUTSAMPLE_SANITIZE}
                         -fno-sanitize-recover=all -fno-omit-frame-pointer -O1 -g1 -UNDEBUG)
  target_link_options(settings INTERFACE -fsanitize=${OUTSAMPLE_SANITIZE})
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/outsample/*.cpp cpp/bindings/*.cpp)
set(kernels ${sources})
list(FILTER kernels INCLUDE REGEX "_kernels\\.cpp$")
list(REMOVE_ITEM sources ${kernels})

set(bindings ${sources})
list(FILTER bindings INCLUDE REGEX "cpp/bindings/[^/]+$")
list(REMOVE_ITEM sources ${bindings})

add_library(numerics OBJECT ${sources})
target_link_libraries(numerics PRIVATE settings)
target_precompile_headers(numerics PRIVATE <Eigen/Core> <algorithm> <chrono> <functional> <mutex>
                          <numeric> <optional> <span> <stdexcept> <vector>)

pybind11_add_module(_core NO_EXTRAS ${bindings})
target_link_libraries(_core PRIVATE settings numerics)

# Each hot kernel is compiled once for every vector width, and one is chosen at run time.
foreach(bytes IN LISTS vector_widths)
  add_library(kernels_${bytes} OBJECT ${kernels})
  target_compile_definitions(kernels_${bytes} PRIVATE OUTSAMPLE_VECTOR_BYTES=${bytes})
  target_compile_options(kernels_${bytes} PRIVATE ${OUTSAMPLE_KERNEL_FLAGS})
  target_link_libraries(kernels_${bytes} PRIVATE settings)
  target_link_libraries(_core PRIVATE kernels_${bytes})
endforeach()

# Most of a clean build goes on the same templates of Eigen, pybind11 and the standard library, file
# after file. Joined files share them, so names in one folder's anonymous namespaces must differ.
if(OUTSAMPLE_JOIN)
  foreach(source IN LISTS sources bindings)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  set_target_properties(numerics _core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  if(NOT MSVC)
    target_compile_options(_core PRIVATE -O1)  # the bindings have no loops to speak of
    # GCC would remark at length on how its old versions passed some structs.
    target_compile_options(settings INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
    # Kernels switch the instruction set, so they cannot be joined, but they can share headers.
    if(64 IN_LIST vector_widths)
      target_precompile_headers(numerics PRIVATE <immintrin.h>)
    endif()
    foreach(bytes IN LISTS vector_widths)
      target_precompile_headers(kernels_${bytes} REUSE_FROM numerics)
    endforeach()
  endif()
endif()

install(TARGETS _core DESTINATION outsample)
