# Compiles configs/instruments/*.toml into `target`, as the function stock_instruments().
function(embed_instruments target)
    file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/instruments/*.toml)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
    set(rows "")
    foreach(file IN LISTS files)
        get_filename_component(name ${file} NAME_WE)
        file(READ ${file} text)
        string(APPEND rows "        {\"${name}\", R\"toml(${text})toml\"},\n")
    endforeach()
    set(source ${CMAKE_CURRENT_BINARY_DIR}/stock_instruments.cpp)
    file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "piece/formats/instrument_file.hpp"

std::span<const conchordal::StockInstrument> conchordal::stock_instruments() noexcept {
    static constexpr StockInstrument kInstruments[] = {
@rows@    };
    return kInstruments;
}
]])
    target_sources(${target} PRIVATE ${source})
endfunction()
