# Compiles configs/FOLDER/*.toml into `target`, as the function stock_FOLDER() that `header` declares. It gives
# a list of `type`.
function(embed_configs target folder header type)
    file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/${folder}/*.toml)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
    set(rows "")
    foreach(file IN LISTS files)
        get_filename_component(name ${file} NAME_WE)
        file(READ ${file} text)
        string(APPEND rows "        {\"${name}\", R\"toml(${text})toml\"},\n")
    endforeach()
    set(source ${CMAKE_CURRENT_BINARY_DIR}/stock_${folder}.cpp)
    file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "@header@"

std::span<const conchordal::@type@> conchordal::stock_@folder@() noexcept {
    static constexpr @type@ kFiles[] = {
@rows@    };
    return kFiles;
}
]])
    target_sources(${target} PRIVATE ${source})
endfunction()
