#include "midi/midi_file.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/error.hpp"
#include "music/metre.hpp"

namespace conchordal {
namespace {

constexpr std::int64_t kLongestQuantity = 0x0FFFFFFF;
constexpr int kProgramChange = 0xC0;
constexpr int kChannelPressure = 0xD0;

char checked(int value, int limit, std::string_view what) {
    if (value < 0 || value > limit) fail("MIDI {} = {}: expected 0 to {}", what, value, limit);
    return static_cast<char>(value);
}

std::string big_endian(std::int64_t value, int size) {
    std::string bytes;
    for (int shift = 8 * (size - 1); shift >= 0; shift -= 8) bytes += static_cast<char>(value >> shift);
    return bytes;
}

/// Seven bits a byte; the top bit says that more follow.
void append_quantity(std::string& bytes, std::int64_t value) {
    if (value > kLongestQuantity) {
        fail("a MIDI file cannot hold a gap of {} ticks: the limit is {}", value, kLongestQuantity);
    }
    for (int shift = 21; shift > 0; shift -= 7) {
        if (value >> shift != 0) bytes += static_cast<char>(0x80 | ((value >> shift) & 0x7F));
    }
    bytes += static_cast<char>(value & 0x7F);
}

}  // namespace

void MidiTrack::name(std::string_view text) {
    meta(0, 0x03, text);
}

void MidiTrack::marker(MidiTick tick, std::string_view text) {
    meta(tick, 0x06, text);
}

void MidiTrack::tempo(MidiTick tick, double beats_per_minute) {
    const double microseconds = std::round(60e6 / beats_per_minute);
    if (!(microseconds >= 1 && microseconds <= 0xFFFFFF)) {
        fail("a MIDI file cannot hold a tempo of {} BPM: the slowest is 3.58", beats_per_minute);
    }
    meta(tick, 0x51, big_endian(static_cast<std::int64_t>(microseconds), 3));
}

void MidiTrack::time_signature(MidiTick tick, int count, int unit) {
    constexpr double kClocksPerQuarter = 24;
    const auto clocks_per_click =
        static_cast<char>(std::max(1.0, kClocksPerQuarter * Metre{count, unit}.quarters_per_beat()));
    constexpr char kThirtySecondsPerQuarter = 8;
    const auto power = static_cast<char>(std::countr_zero(static_cast<unsigned>(unit)));
    meta(tick, 0x58,
         std::string{checked(count, 255, "beats in a bar"), power, clocks_per_click,
                     kThirtySecondsPerQuarter});
}

void MidiTrack::key_signature(MidiTick tick, int sharps, bool minor) {
    meta(tick, 0x59, std::string{static_cast<char>(sharps), static_cast<char>(minor)});
}

void MidiTrack::note_on(MidiTick tick, int channel, int note, int velocity) {
    message(tick, 0x90, channel, note, velocity);
}

void MidiTrack::note_off(MidiTick tick, int channel, int note, int velocity) {
    message(tick, 0x80, channel, note, velocity);
}

void MidiTrack::controller(MidiTick tick, int channel, int number, int value) {
    message(tick, 0xB0, channel, number, value);
}

void MidiTrack::program(MidiTick tick, int channel, int number) {
    message(tick, kProgramChange, channel, number);
}

void MidiTrack::channel_pressure(MidiTick tick, int channel, int value) {
    message(tick, kChannelPressure, channel, value);
}

void MidiTrack::pitch_bend(MidiTick tick, int channel, double amount) {
    if (std::isnan(amount)) fail("a MIDI pitch bend is not a number");
    const int wheel = static_cast<int>(std::clamp(std::round(8192 * (1 + amount)), 0.0, 16383.0));
    message(tick, 0xE0, channel, wheel & 0x7F, wheel >> 7);
}

void MidiTrack::registered_parameter(MidiTick tick, int channel, int number, int coarse, int fine) {
    controller(tick, channel, 101, number >> 7);
    controller(tick, channel, 100, number & 0x7F);
    controller(tick, channel, 6, coarse);
    controller(tick, channel, 38, fine);
    controller(tick, channel, 101, 127);
    controller(tick, channel, 100, 127);
}

void MidiTrack::message(MidiTick tick, int status, int channel, int data1, int data2) {
    if (status < 0x80 || status > 0xE0 || status % 16 != 0) fail("{:#x} is no MIDI channel message", status);
    std::string bytes{static_cast<char>(status | checked(channel, 15, "channel")),
                      checked(data1, 127, "data")};
    if (status != kProgramChange && status != kChannelPressure) bytes += checked(data2, 127, "data");
    add(tick, std::move(bytes));
}

void MidiTrack::extend_to(MidiTick tick) {
    end_ = std::max(end_, tick);
}

void MidiTrack::add(MidiTick tick, std::string bytes) {
    if (tick < taken_) fail("MIDI tick = {}: expected {} or more", tick, taken_);
    events_.push_back({tick, std::move(bytes)});
    extend_to(tick);
}

void MidiTrack::meta(MidiTick tick, int type, std::string_view data) {
    std::string bytes{'\xFF', static_cast<char>(type)};
    append_quantity(bytes, static_cast<std::int64_t>(data.size()));
    bytes += data;
    add(tick, std::move(bytes));
}

std::string MidiTrack::take_before(MidiTick tick) {
    std::stable_sort(events_.begin(), events_.end(),
                     [](const Event& a, const Event& b) { return a.tick < b.tick; });
    std::string body;
    auto event = events_.begin();
    for (; event != events_.end() && event->tick < tick; ++event) {
        append_quantity(body, event->tick - taken_);
        body += event->bytes;
        taken_ = event->tick;
    }
    events_.erase(events_.begin(), event);
    return body;
}

std::string MidiTrack::bytes() const {
    MidiTrack rest = *this;
    std::string body = rest.take_before(end_ + 1);
    append_quantity(body, end_ - rest.taken_);
    body += {'\xFF', '\x2F', '\0'};
    return "MTrk" + big_endian(static_cast<std::int64_t>(body.size()), 4) + body;
}

std::string midi_file_bytes(std::span<const MidiTrack> tracks, int ticks_per_beat) {
    if (ticks_per_beat < 1 || ticks_per_beat > 0x7FFF) {
        fail("MIDI ticks per beat = {}: expected 1 to 32767", ticks_per_beat);
    }
    if (tracks.empty() || tracks.size() > 0xFFFF) {
        fail("a MIDI file holds 1 to 65535 tracks, not {}", tracks.size());
    }
    std::string bytes = "MThd" + big_endian(6, 4) + big_endian(tracks.size() > 1 ? 1 : 0, 2) +
                        big_endian(static_cast<std::int64_t>(tracks.size()), 2) +
                        big_endian(ticks_per_beat, 2);
    for (const MidiTrack& track : tracks) bytes += track.bytes();
    return bytes;
}

}  // namespace conchordal
