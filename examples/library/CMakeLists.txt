# A program that uses libconchordal: an installed one, or with -DCONCHORDAL_GIT=URL one that is
# fetched and built along with it.
cmake_minimum_required(VERSION 3.22)
project(grow LANGUAGES CXX)

set(CONCHORDAL_GIT "" CACHE STRING "A git URL to fetch Conchordal from")
set(CONCHORDAL_GIT_TAG main CACHE STRING "The branch, tag or commit to fetch")

if(CONCHORDAL_GIT)
    include(FetchContent)
    FetchContent_Declare(conchordal GIT_REPOSITORY ${CONCHORDAL_GIT} GIT_TAG ${CONCHORDAL_GIT_TAG})
    FetchContent_MakeAvailable(conchordal)
else()
    find_package(conchordal 0.1 REQUIRED)
endif()

add_executable(grow grow.cpp)
target_link_libraries(grow PRIVATE conchordal::conchordal)

find_package(Threads REQUIRED)
add_executable(endless endless.cpp)
target_link_libraries(endless PRIVATE conchordal::conchordal Threads::Threads)
