find_package(CLI11 REQUIRED)

file(GLOB common_sources CONFIGURE_DEPENDS common/*.cpp)
add_library(conchordal_apps STATIC ${common_sources})
target_include_directories(conchordal_apps PUBLIC .)
target_link_libraries(conchordal_apps PUBLIC conchordal_engine PRIVATE CLI11::CLI11)

# Each folder with a main.cpp is a tool: apps/render builds cc-render.
add_custom_target(tools)
file(GLOB mains CONFIGURE_DEPENDS */main.cpp)
foreach(main IN LISTS mains)
    cmake_path(GET main PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    file(GLOB tool_sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    add_executable(cc-${name} ${tool_sources})
    target_link_libraries(cc-${name} PRIVATE conchordal_apps)
    add_dependencies(tools cc-${name})
    install(TARGETS cc-${name} DESTINATION bin)
endforeach()

# The tools look for presets beside their own folder, so the build tree mirrors an install.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/conchordal)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/configs ${PROJECT_BINARY_DIR}/share/conchordal/configs SYMBOLIC)
