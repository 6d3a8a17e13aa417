#include "hearing/pitch/overtone_filter.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace conchordal {
namespace {

/// In semitones: harmonics 2 to 6, 8, 12 and 16.
constexpr std::array kRankIntervals{12, 19, 24, 28, 31, 36, 43, 48};
constexpr Seconds kTogether{0.06};
/// By which a rank may speak before a slow fundamental.
constexpr Seconds kEarlyRank{0.25};
constexpr Seconds kPassage{3};  // to either side
constexpr Seconds kLongNote{0.25};
constexpr double kOrganShare = 0.5;  // of the top voice's long notes
constexpr int kFewestRanks = 3;
constexpr double kStrayVelocity = 0.84;  // of its host's: 3 dB less

/// Whether `upper` lies on a harmonic of `host`, and sounds mainly while that does. A tune over a held note
/// does not: it fills too little of it.
bool rides_on(const NoteEvent& upper, const NoteEvent& host) noexcept {
    const Seconds shared = std::min(upper.offset, host.offset) - std::max(upper.onset, host.onset);
    return upper.onset > host.onset - kEarlyRank && shared > 0.7 * (upper.offset - upper.onset) &&
           shared > 0.3 * (host.offset - host.onset) &&
           std::ranges::find(kRankIntervals, upper.midi - host.midi) != kRankIntervals.end();
}

bool sound_together(const NoteEvent& a, const NoteEvent& b) noexcept {
    const Seconds shorter = std::min(a.offset - a.onset, b.offset - b.onset);
    return std::min(a.offset, b.offset) - std::max(a.onset, b.onset) > shorter / 2;
}

bool start_together(const NoteEvent& a, const NoteEvent& b) noexcept {
    return std::abs((a.onset - b.onset).value) < kTogether.value;
}

}  // namespace

void OvertoneFilter::push(const NoteEvent& note) {
    notes_.push_back({note});
}

bool OvertoneFilter::has_host(const NoteEvent& note) const noexcept {
    return std::ranges::any_of(notes_, [&](const Entry& other) { return rides_on(note, other.note); });
}

int OvertoneFilter::count_ranks(const NoteEvent& note) const noexcept {
    if (!note.is_sustained) return 0;
    return static_cast<int>(std::ranges::count_if(notes_, [&note](const Entry& other) {
        return other.note.is_sustained && rides_on(other.note, note);
    }));
}

bool OvertoneFilter::is_organ(Seconds time) noexcept {
    int long_notes = 0;
    int with_ranks = 0;
    int ranks = 0;
    for (const Entry& entry : notes_) {
        const NoteEvent& note = entry.note;
        if (note.offset < time - kPassage || note.onset > time + kPassage) continue;
        const auto is_voice_above = [&](const Entry& other) {
            return other.note.midi > note.midi && sound_together(note, other.note) && !has_host(other.note);
        };
        if (note.offset - note.onset < kLongNote || has_host(note) ||
            std::ranges::any_of(notes_, is_voice_above))
            continue;
        ++long_notes;
        // The bass of a chord is often doubled at the octave, so only the voices above it count.
        const auto is_root_with = [&](const Entry& other) {
            return sound_together(note, other.note) && !has_host(other.note);
        };
        int bass = note.midi;
        for (const Entry& other : notes_) {
            if (other.note.midi < bass && is_root_with(other)) bass = other.note.midi;
        }
        int count = 0;
        for (const Entry& other : notes_) {
            if ((&other == &entry || other.note.midi > bass) && is_root_with(other))
                count += count_ranks(other.note);
        }
        if (count == 0) continue;
        ++with_ranks;
        ranks += count;
    }
    if (long_notes > 0) was_organ_ = ranks >= kFewestRanks && with_ranks >= kOrganShare * long_notes;
    return was_organ_;
}

bool OvertoneFilter::is_stray_overtone(const NoteEvent& note) const noexcept {
    const NoteEvent* host = nullptr;
    for (const Entry& other : notes_) {
        if (&other.note == &note || other.is_dropped || !sound_together(note, other.note)) continue;
        if (host != nullptr || !rides_on(note, other.note) || !start_together(note, other.note)) return false;
        host = &other.note;
    }
    if (host == nullptr || note.velocity > kStrayVelocity * host->velocity) return false;
    const auto before = std::ranges::find_if(notes_, [&](const Entry& other) {
        return other.note.midi == host->midi && other.note.onset < host->onset &&
               other.note.offset > host->onset - 2 * kTogether;
    });
    return before != notes_.end() && std::ranges::none_of(notes_, [&](const Entry& other) {
               return &other != &*before && !other.is_dropped && start_together(other.note, before->note);
           });
}

std::optional<NoteEvent> OvertoneFilter::pop(Seconds settled) {
    while (decided_ < notes_.size()) {
        Entry& entry = notes_[decided_];
        const NoteEvent note = entry.note;
        if (settled < note.onset + kEarlyRank) break;
        if (has_host(note)) {
            if (settled < note.onset + kPassage + kEarlyRank) break;
            entry.is_dropped = is_organ(note.onset) || is_stray_overtone(entry.note);
        }
        const bool is_dropped = entry.is_dropped;
        const auto is_past = [&](const Entry& other) {
            return other.note.offset < note.onset - 2 * kPassage;
        };
        decided_ = decided_ + 1 - std::erase_if(notes_, is_past);
        if (!is_dropped) return note;
    }
    return std::nullopt;
}

}  // namespace conchordal
