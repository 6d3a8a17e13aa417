#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "midi/midi_sink.hpp"

namespace conchordal {

/// One instrument of a General MIDI ensemble.
struct MidiPart {
    std::string name;
    int program = 0;  ///< From 0. For drums it is the kit.
    int pan = MidiMessage::kCentrePan;
    bool drums = false;
    bool has_brush = false;  ///< Its key 40 is a brush, where General MIDI has a second snare.
    int voices = 1;          ///< How many notes it may hold at once.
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
/// starts with one channel, and takes more as it needs them for notes with other bends, up to a share of
/// the 15 that goes with its voices. Only among more than 15 parts do channels pass from one to another.
class PartChannels {
public:
    /// Notes whose bends differ by less share a channel.
    static constexpr Cents kSameBend{1.5};

    /// Sends each part's program. `parts` and `sink` must outlive this.
    PartChannels(const std::vector<MidiPart>& parts, PartSink& sink);

    void play(NoteAction action, Seconds now, const PartNote& note);

    /// Logs a warning if notes were left out or are out of tune for want of channels, or kits differ.
    void warn_of_shortage(std::string_view flag) const;

private:
    struct Held {
        std::uint64_t id = 0;  // or 0 for none
        std::size_t part = 0;
    };

    struct Channel {
        int number = 0;
        std::optional<std::size_t> part;
        Cents bend;
        bool was_bent = false;
        int sounding = 0;
        bool may_move = false;
        Seconds rests_since{-1e9};
        std::array<Held, MidiMessage::kKeys> keys{};
    };

    /// Why a channel would do for a note, from the best reason to none.
    enum class Fit { in_tune, rested, unused, idle, shared, mistuned, restruck, none };

    void share_out();
    void start(Seconds now, const PartNote& note);
    void strike_drum(Seconds now, const PartNote& note);
    void press(Channel& channel, const PartNote& note, int key);
    [[nodiscard]] static int key_on(const Channel& channel, const PartNote& note) noexcept;
    [[nodiscard]] static Cents error_on(const Channel& channel, const PartNote& note) noexcept;
    [[nodiscard]] Fit fit_of(const Channel& channel, Seconds now, const PartNote& note) const noexcept;
    [[nodiscard]] Channel* choose(Seconds now, const PartNote& note) noexcept;
    [[nodiscard]] std::pair<Channel*, int> holder_of(const PartNote& note) noexcept;
    void assign(Channel& channel, std::size_t part);
    void bend(Channel& channel, std::size_t part, Cents amount);
    void release(Channel& channel, Seconds now, int key);

    const std::vector<MidiPart>& parts_;
    PartSink& sink_;
    std::array<Channel, MidiMessage::kChannels> channels_;
    std::vector<int> spare_;  // the unused channels that each part may still take
    bool has_channel_each_ = true;
    int kit_ = 0;  // that of the first drums
    bool is_brush_kit_on_ = false;
    std::size_t left_out_ = 0;
    std::size_t mistuned_ = 0;
};

}  // namespace conchordal
