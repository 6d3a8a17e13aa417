#include "midi/fluid_library.hpp"

#include <dlfcn.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <string_view>

#include "core/error.hpp"
#include "system/shared_library.hpp"

namespace conchordal {
namespace {

void* load_fluidsynth() {
    void* library = open_shared_library({"libfluidsynth.so.3", "libfluidsynth.so.2", "libfluidsynth.3.dylib",
                                         "/opt/homebrew/lib/libfluidsynth.3.dylib"},
                                        RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) fail("playing a SoundFont needs FluidSynth: install libfluidsynth3");
    return library;
}

std::string installed_font() {
    for (const char* path :
         {"/usr/share/sounds/sf2/default-GM.sf2", "/usr/share/sounds/sf2/TimGM6mb.sf2",
          "/usr/share/sounds/sf3/default-GM.sf3", "/usr/share/soundfonts/default.sf2",
          "/usr/share/soundfonts/FluidR3_GM.sf2", "/usr/local/share/soundfonts/default.sf2",
          "/opt/homebrew/share/soundfonts/default.sf2"}) {
        if (std::error_code ignored; std::filesystem::exists(path, ignored)) return path;
    }
    fail("no General MIDI SoundFont is installed: install timgm6mb-soundfont, or give --soundfont FILE");
}

}  // namespace

void* fluid_function(const char* name) {
    static void* const library = load_fluidsynth();
    void* address = dlsym(library, name);
    if (address == nullptr) fail("the installed FluidSynth lacks {}: expected version 2", name);
    return address;
}

std::string checked_font(const std::string& path) {
    std::string font = path.empty() ? installed_font() : path;
    std::ifstream file(font, std::ios::binary);
    if (!file) fail("cannot read the SoundFont {}: {}", font, std::strerror(errno));
    // FluidSynth would hand anything else to libinstpatch, which complains on standard error.
    std::array<char, 12> bytes{};
    file.read(bytes.data(), bytes.size());
    const std::string_view head(bytes.data(), bytes.size());
    if (!head.starts_with("RIFF") || !head.ends_with("sfbk"))
        fail("{} is no SoundFont: expected an .sf2 or .sf3 file", font);
    std::uintmax_t size = 0;
    for (std::size_t i = 8; i-- > 4;) size = size << 8 | static_cast<unsigned char>(head[i]);
    if (std::error_code ignored; std::filesystem::file_size(font, ignored) < size + 8)
        fail("the SoundFont {} is cut short", font);
    return font;
}

}  // namespace conchordal
