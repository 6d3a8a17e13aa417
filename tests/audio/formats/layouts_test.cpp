// Channel layouts and loop tags, as ffprobe, ffmpeg and our own reader see them.
#include <fmt/format.h>

#include <string>

#include "audio/file/audio_writer.hpp"
#include "audio/file/recorder.hpp"
#include "audio/formats/formats.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// Channel 3 is the subwoofer of 5.1, of which a codec keeps only the bass.
Hz tone_of(std::size_t channel) {
    return Hz{channel == 3 ? 80 : 300 + 170 * static_cast<double>(channel)};
}

Signal tones(OutputLayout layout) {
    Audio audio;
    for (std::size_t c = 0; c < channels_of(layout); ++c)
        audio.channels.push_back(sine(tone_of(c), 0.2, Seconds{0.5}));
    return audio.interleaved();
}

void write_tones(const Sandbox& box, const std::string& name, OutputLayout layout) {
    AudioWriter writer(box.path(name), {.layout = layout});
    writer.write(tones(layout));
    writer.commit();
}

void check_tones(const Signal& interleaved, std::size_t channels) {
    REQUIRE(interleaved.size() == 24000 * channels);
    for (std::size_t c = 0; c < channels; ++c) {
        Signal channel;
        for (std::size_t i = c; i < interleaved.size(); i += channels) channel.push_back(interleaved[i]);
        CAPTURE(c);
        // Vorbis codes the subwoofer coarsely, from ffmpeg too.
        const double amplitude = amplitude_at(channel, tone_of(c));
        CHECK(amplitude == Approx(0.2).margin(c == 3 ? 0.06 : 0.02));
        CHECK(rms(channel) == Approx(0.707 * amplitude).margin(0.015));
    }
}

std::string probe(const Sandbox& box, const std::string& name, const std::string& entries) {
    return box.must(fmt::format("ffprobe -v error -show_entries {} -of default=nw=1 {}", entries, name));
}

Signal through_ffmpeg(const Sandbox& box, const std::string& name) {
    box.must(fmt::format("{} -i {} -c:a pcm_f32le decoded.wav", kFfmpeg, name));
    return read_audio(box.path("decoded.wav")).interleaved();
}

}  // namespace

TEST_CASE("each channel of 5.1 comes back in its place") {
    const std::string name = GENERATE("a.wav", "a.flac", "a.ogg", "a.opus");
    CAPTURE(name);
    const Sandbox box;
    write_tones(box, name, OutputLayout::surround_5_1);
    CHECK_THAT(probe(box, name, "stream=channel_layout"), contains("=5.1"));
    check_tones(through_ffmpeg(box, name), 6);
    const Decoded ours = decode_both_ways(box, name);
    CHECK(ours.layout == usual_layout(6));
    check_tones(ours.samples, 6);
}

TEST_CASE("AmbiX is not taken for loudspeakers, and is heard by its W channel") {
    const auto [name, mark] = GENERATE(table<std::string, std::string>(
        {{"a.wav", "channel_layout=unknown\nTAG:comment=AmbiX"}, {"a.opus", "channel_layout=ambisonic 1"}}));
    const Sandbox box;
    write_tones(box, name, OutputLayout::ambix);
    CHECK_THAT(probe(box, name, "stream=channel_layout:format_tags"), contains(mark));
    check_tones(read_audio(box.path(name)).interleaved(), 4);
    check_tones(decode_both_ways(box, name).samples, 1);
    if (name != "a.opus") return;
    box.must(fmt::format("{} -i a.opus -c copy a.webm", kFfmpeg));
    check_tones(decode_path(box.path("a.webm")).samples, 1);
}

TEST_CASE("a format that cannot hold the layout is refused") {
    const Sandbox box;
    for (const char* name : {"a.mp3", "a.aiff"})
        CHECK_THROWS_WITH(write_tones(box, name, OutputLayout::surround_5_1), contains("cannot hold 5.1"));
    for (const char* name : {"a.mp3", "a.aiff", "a.flac", "a.ogg"})
        CHECK_THROWS_WITH(write_tones(box, name, OutputLayout::ambix), contains("use .wav or .opus"));
    CHECK(box.must("ls -A").empty());
}

TEST_CASE("a recorder keeps the frames of 5.1 whole") {
    const Sandbox box;
    AudioWriter writer(box.path("a.flac"), {.layout = OutputLayout::surround_5_1});
    Recorder recorder(writer, kTestRate);
    recorder.write(tones(OutputLayout::surround_5_1));
    recorder.finish();
    writer.commit();
    check_tones(decode_path(box.path("a.flac")).samples, 6);
}

TEST_CASE("a loop is tagged with its tempo, and its length as a player counts it") {
    const std::string name = GENERATE("a.flac", "a.ogg", "a.opus");
    const FrameCount frames = GENERATE(147, 14700);
    CAPTURE(name, frames);
    const Sandbox box;
    AudioWriter writer(box.path(name), {.rate_hz = 44100, .seamless = true, .bpm = 92.5});
    writer.set_length(frames);
    writer.write(Signal(2 * static_cast<std::size_t>(frames + 2 * writer.format().margin), 0.1F));
    writer.commit();
    const FrameCount played = name == "a.opus" ? frames * 160 / 147 : frames;
    CHECK_THAT(probe(box, name, "stream_tags:format_tags"),
               contains(fmt::format("LOOPSTART=0\nTAG:LOOPLENGTH={}\nTAG:BPM=92.5\n", played)));
    const Decoded decoded = decode_path(box.path(name));
    CHECK(std::ssize(decoded.samples) == 2 * played);
    CHECK_FALSE(decoded.damaged);

    write_tones(box, "plain-" + name, OutputLayout::stereo);
    CHECK_THAT(probe(box, "plain-" + name, "stream_tags:format_tags"), !contains("LOOP"));
}
