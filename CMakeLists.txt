# The development build, through cmake-js: `npm run build:cmake`. Users get binding.gyp's.
cmake_minimum_required(VERSION 3.19)
project(collapsar CXX)

option(COLLAPSAR_MPI "Build only the optional MPI addon, as `npm run build:mpi` does" OFF)
set(COLLAPSAR_SANITIZE "" CACHE STRING "A value for -fsanitize, such as address,undefined")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_MSVC_RUNTIME_LIBRARY MultiThreaded)

if(COLLAPSAR_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  add_library(collapsar-mpi SHARED native/binding/mpi.cpp ${CMAKE_JS_SRC})
  set_target_properties(collapsar-mpi PROPERTIES PREFIX "" SUFFIX ".node")
  target_include_directories(collapsar-mpi SYSTEM PRIVATE ${CMAKE_JS_INC})
  target_compile_definitions(collapsar-mpi PRIVATE NAPI_VERSION=8)
  target_compile_options(collapsar-mpi PRIVATE -Wall -Wextra -Wshadow)
  if(DEFINED ENV{COLLAPSAR_WERROR})
    target_compile_options(collapsar-mpi PRIVATE -Werror)
  endif()
  target_link_libraries(collapsar-mpi PRIVATE ${CMAKE_JS_LIB} MPI::MPI_CXX)
  return()
endif()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS native/sources.json)
function(read_sources group result)
  file(READ native/sources.json json)
  string(JSON entries GET "${json}" ${group})
  string(REGEX MATCHALL "native/[^\"]+" paths "${entries}")
  set(${result} ${paths} PARENT_SCOPE)
endfunction()
read_sources(common common_sources)
read_sources(perInstructionSet kernel_sources)

include_directories(native)
if(MSVC)
  add_compile_options(/fp:precise /utf-8 /EHsc /W3)
  set(avx2_flags /arch:AVX2)
  set(avx512_flags /arch:AVX512)
else()
  # A fused multiply-add would round differently from the TypeScript twins.
  add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow -Werror)
  set(avx2_flags -mavx2)
  set(avx512_flags -mavx512f -mavx512bw -mavx512dq -mavx512vl)
endif()
if(COLLAPSAR_SANITIZE)
  # With more optimisation, one unrolled kernel takes minutes to compile.
  add_compile_options(-fsanitize=${COLLAPSAR_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=${COLLAPSAR_SANITIZE})
endif()

execute_process(
  COMMAND node -p "path.dirname(require.resolve('node-addon-api'))"
  WORKING_DIRECTORY ${CMAKE_SOURCE_DIR}
  OUTPUT_VARIABLE node_addon_api
  OUTPUT_STRIP_TRAILING_WHITESPACE
  COMMAND_ERROR_IS_FATAL ANY)
find_package(Threads REQUIRED)

add_library(collapsar SHARED ${common_sources} ${kernel_sources} ${CMAKE_JS_SRC})
set_target_properties(collapsar PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(collapsar SYSTEM PRIVATE ${CMAKE_JS_INC} ${node_addon_api})
target_compile_definitions(collapsar PRIVATE
  NAPI_VERSION=8
  NAPI_CPP_EXCEPTIONS
  NODE_ADDON_API_CPP_EXCEPTIONS_ALL
  NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_link_libraries(collapsar PRIVATE ${CMAKE_JS_LIB} Threads::Threads)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  foreach(set avx2 avx512)
    string(TOUPPER ${set} upper)
    add_library(${set} STATIC ${kernel_sources})
    target_compile_definitions(${set} PRIVATE COLLAPSAR_${upper})
    target_compile_options(${set} PRIVATE ${${set}_flags})
    target_link_libraries(collapsar PRIVATE ${set})
  endforeach()
endif()

if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
  execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
    ${CMAKE_STATIC_LINKER_FLAGS})
endif()
