cmake_minimum_required(VERSION 3.22)
project(conchordal VERSION 0.1.0 DESCRIPTION "Command-line tools for music that is grown" LANGUAGES CXX)

option(CONCHORDAL_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(CONCHORDAL_WERROR "Treat warnings as errors" OFF)
set(CONCHORDAL_SANITIZE "" CACHE STRING "Sanitizers to build with, as -fsanitize takes them")

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(libconchordal)
add_subdirectory(apps)
if(CONCHORDAL_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
