#include "system/shared_library.hpp"

#include <dlfcn.h>
#include <sys/mman.h>

#include <new>
#include <string_view>

#include "system/log.hpp"

namespace conchordal {

void require_memory(std::size_t bytes) {
    void* const room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) throw std::bad_alloc();
    munmap(room, bytes);
}

void* open_shared_library(std::initializer_list<std::string> names, int mode) {
    // More than FFmpeg or FluidSynth maps, with all the libraries that it brings.
    constexpr std::size_t kRoomForLibraries = std::size_t{512} << 20;
    for (const std::string& name : names) {
        if (void* library = dlopen(name.c_str(), mode)) return library;
        const char* const cause = dlerror();
        const std::string_view words = cause != nullptr ? cause : "";
        if (words.find("such file") != words.npos) continue;
        log_info("{}", words);
        require_memory(kRoomForLibraries);
    }
    return nullptr;
}

}  // namespace conchordal
