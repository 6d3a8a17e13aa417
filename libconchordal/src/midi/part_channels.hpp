#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "midi/midi_sink.hpp"

namespace conchordal {

/// One instrument of a General MIDI ensemble.
struct MidiPart {
    std::string name;
    int program = 0;  ///< From 0.
    int pan = MidiMessage::kCentrePan;
    bool drums = false;
};

struct PartNote {
    std::uint64_t id = 0;  ///< Not 0.
    std::size_t part = 0;
    int key = 0;
    Cents bend;  ///< Within two semitones.
    int velocity = 0;
    bool may_move = false;  ///< It is likely to be retuned, so it should have a channel to itself.
};

/// In the order in which they happen within one moment. A note that is retuned while it shares its
/// channel is struck again on another.
enum class NoteAction { end, retune, start };

class PartSink {
public:
    virtual ~PartSink() = default;
    virtual void send(std::size_t part, MidiMessage message) = 0;
};

/// Turns the notes of several parts into messages for a General MIDI player, without allocating.
///
/// A pitch bend moves a whole channel, with the notes that are still dying away on it. So each part
/// starts with one channel, and takes more as it needs them for notes with other bends: first those
/// that nobody has used, then the one that has rested longest.
class PartChannels {
public:
    /// Sends each part's program. `parts` and `sink` must outlive this.
    PartChannels(const std::vector<MidiPart>& parts, PartSink& sink);

    void play(NoteAction action, Seconds now, const PartNote& note);

    /// Logs a warning if notes were left out or are out of tune, for want of channels.
    void warn_of_shortage(std::string_view flag) const;

private:
    struct Channel {
        int number = 0;
        std::optional<std::size_t> part;
        Cents bend;
        bool was_bent = false;
        int sounding = 0;
        bool may_move = false;
        Seconds rests_since{-1e9};
        std::array<std::uint64_t, MidiMessage::kKeys> notes{};  // the id on each key, or 0
    };

    /// Why a channel would do for a note, from the best reason to none.
    enum class Fit { in_tune, rested, unused, idle, shared, mistuned, restruck, none };

    void start(Seconds now, const PartNote& note);
    [[nodiscard]] Fit fit_of(const Channel& channel, Seconds now, const PartNote& note) const noexcept;
    [[nodiscard]] Channel* choose(Seconds now, const PartNote& note) noexcept;
    [[nodiscard]] Channel* holder_of(const PartNote& note) noexcept;
    [[nodiscard]] bool can_spare(std::size_t part) const noexcept;
    void assign(Channel& channel, std::size_t part);
    void bend(Channel& channel, std::size_t part, Cents amount);
    void release(Channel& channel, Seconds now, const PartNote& note);

    const std::vector<MidiPart>& parts_;
    PartSink& sink_;
    std::array<Channel, MidiMessage::kChannels> channels_;
    bool has_channel_each_ = true;
    std::size_t left_out_ = 0;
    std::size_t mistuned_ = 0;
};

}  // namespace conchordal
