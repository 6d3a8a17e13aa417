// Lengths, time stamps and gapless tags: all of the sound, at its own time.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "audio/file/decoders/track_timing.hpp"
#include "audio/formats/formats.hpp"
#include "core/random.hpp"
#include "system/byte_range.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// With tone.flac: 96,123 frames, which no codec's frames divide.
struct ToneBox : Sandbox {
    static constexpr std::size_t kFrames = 96123;

    ToneBox() { must(fmt::format("sox -D -r 48000 -n -b 16 tone.flac synth {}s sine 440 gain -9", kFrames)); }

    void ffmpeg(const std::string& words) const { must(fmt::format("{} {}", kFfmpeg, words)); }
    [[nodiscard]] std::string warning(const std::string& name) const { return run("cc-analyze " + name).err; }

    /// Whether a file has the tone's frames, each in its place.
    void check_exact(const std::string& name, double tolerance_frames = 0) const {
        CAPTURE(name);
        const Signal found = decode_both_ways(*this, name).samples;
        REQUIRE(static_cast<double>(found.size()) == Approx(kFrames).epsilon(0).margin(tolerance_frames));
        CHECK(rms(mix({found, scaled(decode_path(path("tone.flac")).samples, -1)})) < 0.02);
        CHECK(warning(name).empty());
    }
};

std::string big_endian(std::uint64_t value) {
    return {static_cast<char>(value >> 24), static_cast<char>(value >> 16), static_cast<char>(value >> 8),
            static_cast<char>(value)};
}

std::string mp4_box(const std::string& name, const std::string& body) {
    return big_endian(8 + body.size()) + name + body;
}

std::string gapless_text(std::size_t delay, std::size_t codec_frame) {
    const std::size_t padding = codec_frame - (delay + ToneBox::kFrames) % codec_frame;
    return fmt::format(" 00000000 {:08X} {:08X} {:016X} 00000000", delay, padding, ToneBox::kFrames);
}

}  // namespace

TEST_CASE("a FLAC is read past the length in its header") {
    const ToneBox box;
    box.ffmpeg("-stream_loop 1 -i tone.flac -c copy twice.flac");
    const Decoded once = decode_path(box.path("tone.flac"));
    Signal expected = once.samples;
    expected.insert(expected.end(), once.samples.begin(), once.samples.end());
    CHECK(largest_difference(decode_both_ways(box, "twice.flac").samples, expected) == 0);

    box.write("short.flac", box.read("tone.flac").replace(22, 4, big_endian(1000)));
    box.check_exact("short.flac");
    box.write("padded.flac", box.read("tone.flac") + std::string(3000, '\0'));
    box.check_exact("padded.flac");
    box.write("more.flac", box.read("tone.flac") + std::string(3000, '\x9C'));
    CHECK_THAT(box.warning("more.flac"), contains("damaged"));
}

TEST_CASE("Ogg whose granule positions waver is read whole") {
    const ToneBox box;
    box.ffmpeg("-i tone.flac -ar 44100 -c:a aac between.mkv");
    box.ffmpeg("-i between.mkv -page_duration 200000 a.opus -page_duration 200000 a.ogg");
    const double length = decode_path(box.path("between.mkv")).seconds();
    for (const char* name : {"a.opus", "a.ogg"}) {
        CAPTURE(name);
        CHECK(decode_both_ways(box, name).seconds() == Approx(length).margin(0.025));
        CHECK(box.warning(name).empty());
    }
}

TEST_CASE("Opus whose source had no known rate is decoded at 48 kHz") {
    const ToneBox box;
    box.ffmpeg("-i tone.flac -c:a libopus a.mka");
    std::string bytes = box.read("a.mka");
    // Matroska's checksums are not looked at, and Ogg's are made anew.
    box.write("a.mka", bytes.replace(bytes.find("OpusHead") + 12, 4, 4, '\0'));
    box.ffmpeg("-i a.mka -c copy a.opus");
    REQUIRE(little_endian_at(box.read("a.opus"), 28 + 12, 4) == 0);
    CHECK(decode_both_ways(box, "a.opus").rate == Hz{48000});
}

TEST_CASE("sound that starts after the picture keeps its delay") {
    const ToneBox box;
    const std::vector<std::string> names{"a.mp4", "a.mkv", "a.ts", "a.flv"};
    std::string outputs;
    for (const std::string& name : names)
        outputs += " -c:a aac -c:v " + std::string(name == "a.flv" ? "flv " : "mpeg4 ") + name;
    box.ffmpeg("-f lavfi -i color=s=32x32:d=4 -itsoffset 1.5 -i tone.flac" + outputs);
    for (const std::string& name : names) {
        CAPTURE(name);
        const Signal sound = decode_both_ways(box, name).samples;
        const auto first =
            std::find_if(sound.begin(), sound.end(), [](float x) { return std::abs(x) > 0.1F; });
        CHECK(static_cast<double>(first - sound.begin()) / 48000 == Approx(1.5).margin(0.003));
        CHECK(box.warning(name).empty());
    }
}

TEST_CASE("a gap in the time stamps is filled with silence, and named") {
    const ToneBox box;
    const std::vector<Encoding> encodings{
        {"a.mkv", "-c:a flac"},           {"a.webm"}, {"a.m4a"}, {"a.ts"}, {"a.opus", "-page_duration 20000"},
        {"a.ogg", "-page_duration 20000"}};
    std::string outputs;
    for (const auto& [name, options] : encodings)
        outputs += fmt::format(R"( -af 'asetpts=PTS+gte(T\,1)*2/TB' {} {})", options, name);
    box.ffmpeg("-i tone.flac" + outputs);
    for (const auto& [name, options] : encodings) {
        CAPTURE(name);
        const Decoded decoded = decode_both_ways(box, name);
        REQUIRE(decoded.seconds() == Approx(4).margin(0.05));
        CHECK(peak(between(decoded.samples, Seconds{1.3}, Seconds{2.9})) == 0);
        CHECK(amplitude_at(between(decoded.samples, Seconds{3.3}, Seconds{3.9}), Hz{440}) > 0.3);
        CHECK_THAT(box.warning(name), contains("filled with silence"));
    }
}

TEST_CASE("time stamps that waver add nothing, and a leap is closed up and named") {
    TrackTiming timing;
    timing.set_longest_gap(Seconds{10});
    Random random(5);
    const Seconds frame{0.02};
    for (int i = 0; i < 1000; ++i)
        REQUIRE(timing.place(Seconds{7 + random.uniform(0, 0.04)} + i * frame, frame) == Seconds{0});
    CHECK(timing.place(Seconds{0}, frame) == Seconds{0});
    CHECK(timing.describe_gaps().empty());
    CHECK(timing.place(Seconds{1.02}, frame).value == Approx(1));
    CHECK(timing.place(Seconds{101.04}, frame) == Seconds{0});
    CHECK_THAT(timing.describe_gaps(), contains("gaps of 1.000 s") && contains("jumps of 100.000 s"));
}

TEST_CASE("an audio track that turns up late is named in the warning") {
    const ToneBox box;
    box.ffmpeg(
        "-i tone.flac -mpegts_start_pid 256 a.ts -mpegts_start_pid 300 b.ts -map 0 -map 0 -c:a ac3 two.vob");
    box.must("cat a.ts b.ts >joined.ts");
    CHECK_THAT(box.warning("joined.ts"), contains("only track 1 was read, not 2 (") && contains("id 0x12c"));
    CHECK_THAT(box.warning("two.vob"), contains("only track 1 was read, not 2 (ac3, id 0x81)"));
}

TEST_CASE("an MP4 loses the delay and the padding of any codec") {
    const ToneBox box;
    box.ffmpeg("-i tone.flac -c:a libopus opus.mp4 -c:a libmp3lame mp3.mp4 -c:a aac aac.mp4");
    // ffmpeg's edit list counts milliseconds.
    for (const char* name : {"opus.mp4", "mp3.mp4", "aac.mp4"}) box.check_exact(name, 48);
}

TEST_CASE("iTunes' gapless tag is obeyed in M4A and MP3") {
    using namespace std::string_literals;
    const ToneBox box;
    // By way of bare streams, which keep no lengths.
    box.ffmpeg("-i tone.flac a.aac -write_xing 0 -id3v2_version 0 -b:a 256k bare.mp3");
    box.ffmpeg("-i a.aac -c copy -use_editlist 0 bare.m4a");
    REQUIRE(decode_path(box.path("bare.m4a")).samples.size() > ToneBox::kFrames + 1024);

    const std::string zeros(4, '\0');
    const std::string item =
        mp4_box("----", mp4_box("mean", zeros + "com.apple.iTunes") + mp4_box("name", zeros + "iTunSMPB") +
                            mp4_box("data", big_endian(1) + zeros + gapless_text(1024, 1024)));
    std::string bytes = box.read("bare.m4a");
    // These boxes all end with the file.
    for (const char* name : {"moov", "udta", "meta", "ilst"}) {
        const std::size_t at = bytes.rfind(name) - 4;
        bytes.replace(at, 4, big_endian(big_endian_at(bytes, at, 4) + item.size()));
    }
    box.write("tagged.m4a", bytes + item);
    box.check_exact("tagged.m4a");

    const auto id3 = [](const std::string& text) {
        const std::string comment = "\0engiTunSMPB\0"s + text;
        return "ID3\2\0\0"s + big_endian(6 + comment.size()) + "COM" + big_endian(comment.size()).substr(1) +
               comment;
    };
    const std::size_t total = decode_path(box.path("bare.mp3")).samples.size();
    const auto mp3_text = [&](std::size_t length) {
        return fmt::format(" 00000000 00000240 {:08X} {:016X}", total - 576 - ToneBox::kFrames, length);
    };
    box.write("tagged.mp3", id3(mp3_text(ToneBox::kFrames)) + box.read("bare.mp3"));
    box.check_exact("tagged.mp3");
    box.write("stale.mp3", id3(mp3_text(5000)) + box.read("bare.mp3"));
    CHECK(decode_path(box.path("stale.mp3")).samples.size() == total);
}

TEST_CASE("each of more than 64 channels counts in the loudness") {
    const Signal tone = sine(Hz{997}, 0.01, Seconds{0.5});
    const auto lufs = [&](std::size_t channels) {
        LoudnessMeter meter(ChannelLayout(channels, ChannelPlace::centre), kTestRate);
        meter.add(Audio{std::vector<Signal>(channels, tone)}.interleaved());
        return meter.integrated().value_or(Decibels{0}).value;
    };
    // ITU-R BS.1770: this sine at full scale in one channel has -3.01 LUFS.
    for (const std::size_t channels : {64, 65, 130})
        CHECK(lufs(channels) == Approx(-43.01 + 10 * std::log10(channels)).margin(0.02));
}
