cmake_minimum_required(VERSION 3.20)
project(outsample LANGUAGES CXX)

option(OUTSAMPLE_WERROR "Treat compiler warnings as errors" OFF)
option(OUTSAMPLE_JOIN_BINDINGS "Compile the bindings as one file, which is quicker from clean" ON)
set(OUTSAMPLE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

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
  set(vector_widths 16)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
    list(APPEND vector_widths 32 64)
    target_compile_definitions(settings INTERFACE OUTSAMPLE_X86_KERNELS)
  endif()
  target_compile_options(settings INTERFACE -Wall -Wextra -Wpedantic -ffp-contract=fast
                         -fno-math-errno $<$<BOOL:${OUTSAMPLE_WERROR}>:-Werror>)
endif()
if(OUTSAMPLE_SANITIZE)
  target_compile_options(settings INTERFACE -fsanitize=${OUTSAMPLE_SANITIZE}
                         -fno-sanitize-recover=all -fno-omit-frame-pointer -O1 -g1 -UNDEBUG)
  target_link_options(settings INTERFACE -fsanitize=${OUTSAMPLE_SANITIZE})
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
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

# Each file of bindings would compile most of pybind11 again, so they are compiled as one.
pybind11_add_module(_core NO_EXTRAS ${bindings})
set_target_properties(_core PROPERTIES UNITY_BUILD ${OUTSAMPLE_JOIN_BINDINGS} UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(_core PRIVATE settings numerics)

# Each hot kernel is compiled once for every vector width, and one is chosen at run time.
foreach(bytes IN LISTS vector_widths)
  add_library(kernels_${bytes} OBJECT ${kernels})
  target_compile_definitions(kernels_${bytes} PRIVATE OUTSAMPLE_VECTOR_BYTES=${bytes})
  target_link_libraries(kernels_${bytes} PRIVATE settings)
  target_link_libraries(_core PRIVATE kernels_${bytes})
endforeach()

install(TARGETS _core DESTINATION outsample)
