#include "audio/file/ffmpeg_library.hpp"

#include <dlfcn.h>

#include <array>
#include <cerrno>
#include <cstdio>

#include "core/error.hpp"
#include "system/log.hpp"
#include "system/shared_library.hpp"

namespace conchordal {
namespace {

/// A damaged header may ask for any amount. The index of a day of AAC takes 100 MB.
constexpr std::size_t kLargestAllocation = std::size_t{256} << 20;

thread_local std::size_t errors_logged = 0;

void log_for_ffmpeg(void* /*source*/, int level, const char* format, va_list arguments) noexcept {
    level &= 0xFF;  // the next byte is a colour
    if (level <= AV_LOG_ERROR) ++errors_logged;
    if (level > AV_LOG_WARNING || verbosity() != Verbosity::verbose) return;
    std::array<char, 512> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    const std::string_view line(text.data());
    log_info("FFmpeg: {}", line.substr(0, line.find('\n')));
}

}  // namespace

// Only the major version of the headers has their layout of structures. libavformat brings the others.
void* Ffmpeg::open_library() {
    constexpr int kMajor = LIBAVFORMAT_VERSION_MAJOR;
    if (void* library = open_shared_library(
            {fmt::format("libavformat.so.{}", kMajor), fmt::format("libavformat.{}.dylib", kMajor),
             fmt::format("/opt/homebrew/lib/libavformat.{}.dylib", kMajor)},
            RTLD_LAZY | RTLD_LOCAL))
        return library;
    fail("this format needs FFmpeg's libraries: install libavformat{}", kMajor);
}

void* Ffmpeg::find(void* library, const char* name) {
    void* address = dlsym(library, name);
    if (address == nullptr) fail("the installed FFmpeg lacks {}", name);
    return address;
}

std::string Ffmpeg::describe(int code) const {
    std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
    av_strerror(code, text.data(), text.size());
    return text.data();
}

int check_ffmpeg_memory(int status) {
    if (status == AVERROR(ENOMEM)) require_memory(kLargestAllocation);
    return status;
}

const Ffmpeg& ffmpeg() {
    static const Ffmpeg loaded = [] {
        const Ffmpeg functions;
        functions.av_log_set_callback(log_for_ffmpeg);
        functions.av_max_alloc(kLargestAllocation);
        return functions;
    }();
    return loaded;
}

std::size_t ffmpeg_errors_logged() noexcept {
    return errors_logged;
}

}  // namespace conchordal
