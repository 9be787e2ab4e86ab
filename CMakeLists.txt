cmake_minimum_required(VERSION 3.25)
project(Glidepath VERSION 0.1.0 LANGUAGES C CXX)

option(GLIDEPATH_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(GLIDEPATH_WERROR "Treat warnings as errors" OFF)
option(GLIDEPATH_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

include(cmake/Toolchain.cmake)

find_package(absl CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(FastFloat CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Sleef REQUIRED IMPORTED_TARGET sleef)
pkg_check_modules(XxHash REQUIRED IMPORTED_TARGET libxxhash)

add_subdirectory(proto)
add_subdirectory(planner)
add_subdirectory(server)
add_subdirectory(client)

if(GLIDEPATH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
