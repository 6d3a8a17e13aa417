# Compiles libconchordal/weights/*.weights into `target`, as the function stored_weights().
function(embed_weights target)
    file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/libconchordal/weights/*.weights)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
    set(cases "")
    foreach(file IN LISTS files)
        get_filename_component(name ${file} NAME_WE)
        file(READ ${file} digits HEX)
        string(REGEX REPLACE "(..)" "0x\\1," bytes "${digits}")
        string(APPEND cases "    static constexpr std::uint8_t k_${name}[] = {${bytes}};\n"
                            "    if (network == \"${name}\") return k_${name};\n")
    endforeach()
    set(source ${CMAKE_CURRENT_BINARY_DIR}/stored_weights.cpp)
    file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "dsp/network/weights.hpp"

std::span<const std::uint8_t> conchordal::stored_weights(std::string_view network) noexcept {
@cases@    return {};
}
]])
    target_sources(${target} PRIVATE ${source})
endfunction()
