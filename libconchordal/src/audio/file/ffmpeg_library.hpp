#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

#include <string>

namespace conchordal {

/// The functions of FFmpeg's libraries that are in use, with the types that the headers give them.
/// Loading those libraries takes longer than many a whole job, so it waits until a file needs them.
class Ffmpeg {
    static void* open_library();
    static void* find(void* library, const char* name);

    void* library_ = open_library();

public:
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name
#define CONCHORDAL_FFMPEG(name) \
    decltype(&::name) name = reinterpret_cast<decltype(&::name)>(find(library_, #name))
    // NOLINTEND(bugprone-macro-parentheses)
    CONCHORDAL_FFMPEG(av_channel_layout_channel_from_index);
    CONCHORDAL_FFMPEG(av_dict_get);
    CONCHORDAL_FFMPEG(av_frame_alloc);
    CONCHORDAL_FFMPEG(av_frame_free);
    CONCHORDAL_FFMPEG(av_free);
    CONCHORDAL_FFMPEG(av_log_set_callback);
    CONCHORDAL_FFMPEG(av_malloc);
    CONCHORDAL_FFMPEG(av_max_alloc);
    CONCHORDAL_FFMPEG(av_packet_alloc);
    CONCHORDAL_FFMPEG(av_packet_free);
    CONCHORDAL_FFMPEG(av_packet_unref);
    CONCHORDAL_FFMPEG(av_probe_input_buffer2);
    CONCHORDAL_FFMPEG(av_read_frame);
    CONCHORDAL_FFMPEG(av_strdup);
    CONCHORDAL_FFMPEG(av_strerror);
    CONCHORDAL_FFMPEG(avcodec_alloc_context3);
    CONCHORDAL_FFMPEG(avcodec_find_decoder);
    CONCHORDAL_FFMPEG(avcodec_free_context);
    CONCHORDAL_FFMPEG(avcodec_get_name);
    CONCHORDAL_FFMPEG(avcodec_open2);
    CONCHORDAL_FFMPEG(avcodec_parameters_to_context);
    CONCHORDAL_FFMPEG(avcodec_receive_frame);
    CONCHORDAL_FFMPEG(avcodec_send_packet);
    CONCHORDAL_FFMPEG(avformat_alloc_context);
    CONCHORDAL_FFMPEG(avformat_close_input);
    CONCHORDAL_FFMPEG(avformat_open_input);
    CONCHORDAL_FFMPEG(avio_alloc_context);
    CONCHORDAL_FFMPEG(avio_context_free);
#undef CONCHORDAL_FFMPEG

    /// The words for one of FFmpeg's error codes.
    [[nodiscard]] std::string describe(int code) const;
};

/// Loads the libraries on first use, from any thread, or throws an Error that names the package.
/// What they have to say is logged for `-v` only.
const Ffmpeg& ffmpeg();

/// Returns `status`, or throws std::bad_alloc if memory has truly run out. FFmpeg also says so of a damaged
/// header that asks for too much.
int check_ffmpeg_memory(int status);

/// How many errors the libraries have logged on this thread. Some damage is told in no other way.
std::size_t ffmpeg_errors_logged() noexcept;

}  // namespace conchordal
