# Everything comes from the system; scripts/packages.txt names the Debian packages. A library that
# is missing or too old is named here, with the version needed, and not by the compiler.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

function(check_library name found version least)
    if(NOT found)
        message(FATAL_ERROR "${name} was not found: Conchordal needs ${least} or later. scripts/setup installs it.")
    elseif(version AND version VERSION_LESS least)
        message(FATAL_ERROR "${name} ${version} is too old: Conchordal needs ${least} or later")
    endif()
endfunction()

# Some packages refuse a newer major version when asked for a least one, so the check is ours.
macro(require_package name least)
    find_package(${name})
    check_library(${name} "${${name}_FOUND}" "${${name}_VERSION}" ${least})
endmacro()

# Gives the target PkgConfig::PREFIX. After the least version come the module's names.
macro(require_module prefix least name)
    pkg_search_module(${prefix} IMPORTED_TARGET ${name} ${ARGN})
    check_library(${name} "${${prefix}_FOUND}" "${${prefix}_VERSION}" ${least})
endmacro()

# For a library that is loaded only when a job needs it: its headers, without linking it.
function(use_headers_of prefix target)
    set(folders ${${prefix}_INCLUDE_DIRS})
    # As a system folder /usr/include would come before the C++ library's own, and hide stdlib.h.
    list(REMOVE_ITEM folders /usr/include ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
    target_include_directories(${target} SYSTEM PRIVATE ${folders})
endfunction()

# The same for the SOURCES of one folder, which alone use the libraries whose prefixes follow.
function(show_headers_to sources)
    foreach(prefix IN LISTS ARGN)
        set(folders ${${prefix}_INCLUDE_DIRS})
        list(REMOVE_ITEM folders /usr/include ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
        list(TRANSFORM folders PREPEND -isystem)
        set_property(SOURCE ${sources} APPEND PROPERTY COMPILE_OPTIONS ${folders})
    endforeach()
endfunction()

require_package(fmt 9.1)
require_package(hwy 1.0.3)
require_package(nlohmann_json 3.11)
require_package(pugixml 1.11)
require_package(spdlog 1.10)
require_package(tomlplusplus 3.3)
# Those of FFmpeg 5.1, the first with AVChannelLayout.
require_module(AVCODEC 59.37 libavcodec)
require_module(AVFORMAT 59.27 libavformat)
require_module(CAIRO 1.16 cairo)
require_module(EBUR128 1.2.4 libebur128)
require_module(FFTW 3.3 fftw3f)
require_module(FLAC 1.3 flac)
require_module(FLUIDSYNTH 2.2 fluidsynth)
require_module(LUA 5.4 lua5.4-c++ lua5.4 lua-5.4)
require_module(MPG123 1.26 libmpg123)
require_module(MYSOFA 1.1 libmysofa)
require_module(OGG 1.3 ogg)
require_module(OPUS 1.3 opus)
require_module(OPUSENC 0.2.1 libopusenc)
require_module(PORTAUDIO 19 portaudio-2.0)
require_module(RTMIDI 5.0 rtmidi)
require_module(SNDFILE 1.1 sndfile)
require_module(SOXR 0.1.2 soxr)
require_module(ZLIB 1.2 zlib)
require_module(VORBIS 1.3 vorbis)
require_module(VORBISENC 1.3 vorbisenc)
# Not every system has a pkg-config file for LAME.
find_library(LAME_LIBRARY mp3lame REQUIRED)
find_path(LAME_INCLUDE_DIRS lame/lame.h REQUIRED)
