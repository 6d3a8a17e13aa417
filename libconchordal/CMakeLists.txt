# The whole engine, for the tools and the tests. Being static, it brings into each program only
# the code and the system libraries that the program calls.
add_library(conchordal_engine STATIC api/version.cpp)
file(GLOB_RECURSE folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/src src/*.cpp)
list(TRANSFORM folders REPLACE "/[^/]*$" "")
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
    batch_sources(sources ${CMAKE_CURRENT_SOURCE_DIR}/src ${folder})
    target_sources(conchordal_engine PRIVATE ${sources})
    # These are never the slow part of a job, and -O1 compiles them sooner. On other processors
    # the level sets machine options too, and GCC would refuse the precompiled header.
    if(folder MATCHES "^settings|/formats|^audio/device|^graphics/terminal" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
        set_property(SOURCE ${sources} PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
    endif()
    if(folder STREQUAL "audio/file")
        show_headers_to("${sources}" FLAC LAME OGG OPUS OPUSENC VORBIS VORBISENC)
    elseif(folder STREQUAL "midi")
        show_headers_to("${sources}" RTMIDI)
    endif()
    if(folder STREQUAL "piece/formats/lua" AND LUA_MODULE_NAME MATCHES "c\\+\\+")
        set_property(SOURCE ${sources} PROPERTY COMPILE_DEFINITIONS CONCHORDAL_LUA_IS_CXX)
    endif()
endforeach()
set_target_properties(conchordal_engine PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(conchordal_engine PUBLIC include src)
# Highway compiles each kernel once per target; these would add build time and no speed. Later versions
# add more for x86, in the low 15 bits, and one of them would take the place of the scalar target.
# On ARM the kernels need vectors of a known size, which rules out SVE, and only the plainest NEON.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    if(hwy_VERSION VERSION_GREATER 1.0.3)
        set(unused_targets "(HWY_NEON_WITHOUT_AES-1)&~0x7FFF")
    else()
        set(unused_targets "HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128")
    endif()
elseif(hwy_VERSION VERSION_GREATER 1.0.3)
    set(unused_targets "0x7FFF&~(HWY_AVX3|HWY_AVX2|HWY_SSE4)")
else()
    set(unused_targets "HWY_SSSE3|HWY_AVX3_DL")
endif()
target_compile_definitions(conchordal_engine PUBLIC "HWY_DISABLED_TARGETS=(${unused_targets})")
set_source_files_properties(api/version.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
    COMPILE_DEFINITIONS CONCHORDAL_VERSION="${PROJECT_VERSION}")
target_link_libraries(conchordal_engine
    PUBLIC fmt::fmt hwy::hwy Threads::Threads
    PRIVATE nlohmann_json::nlohmann_json pugixml::pugixml spdlog::spdlog tomlplusplus::tomlplusplus
            PkgConfig::CAIRO PkgConfig::EBUR128 PkgConfig::FFTW PkgConfig::LUA
            PkgConfig::MPG123 PkgConfig::PORTAUDIO PkgConfig::SNDFILE PkgConfig::SOXR ${RTMIDI_LINK_LIBRARIES} ${CMAKE_DL_LIBS})
target_link_libraries(conchordal_engine PRIVATE ${LAME_LIBRARY} ${FLAC_LINK_LIBRARIES} ${OGG_LINK_LIBRARIES}
    ${OPUS_LINK_LIBRARIES} ${OPUSENC_LINK_LIBRARIES} ${VORBIS_LINK_LIBRARIES} ${VORBISENC_LINK_LIBRARIES})
target_link_libraries(conchordal_engine PRIVATE PkgConfig::MYSOFA PkgConfig::ZLIB)
use_headers_of(AVFORMAT conchordal_engine)
use_headers_of(FLUIDSYNTH conchordal_engine)
target_precompile_headers(conchordal_engine PRIVATE ${CONCHORDAL_COMMON_HEADERS})

# The installed library: include/conchordal and nothing else. Being shared, it asks none of the
# engine's dependencies of the programs that use it.
add_library(conchordal SHARED api/renderer.cpp api/version.cpp)
add_library(conchordal::conchordal ALIAS conchordal)
set_target_properties(conchordal PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} CXX_VISIBILITY_PRESET hidden)
target_compile_features(conchordal PUBLIC cxx_std_20)
target_include_directories(conchordal PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(conchordal PRIVATE conchordal_engine)
if(NOT APPLE)
    target_link_options(conchordal PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map)
    set_target_properties(conchordal PROPERTIES LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map)
endif()
