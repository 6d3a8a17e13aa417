#pragma once

#include <optional>
#include <span>
#include <vector>

#include "life/buses.hpp"
#include "life/individual.hpp"
#include "life/voice_blocks.hpp"

namespace conchordal {

/// Every voice of a scenario, made before the piece starts, with their births and successions.
class Population {
public:
    Population(std::span<const Spawn> spawns, std::int64_t seed, Habitat& habitat, WorkerPool& pool);

    /// Before the first tick, if `live` is to fill stems: one per tag.
    void keep_stems() { blocks_->keep_stems(); }

    [[nodiscard]] std::span<Group> groups() noexcept { return groups_; }
    [[nodiscard]] std::span<Individual> voices_of(const Group& group) noexcept;
    [[nodiscard]] std::size_t capacity() const noexcept { return voices_.size(); }

    /// Brings in the voices that are due.
    void give_birth(Habitat& habitat) noexcept;
    /// Gives a note to a voice with a role, which may be born with it.
    void play(Individual& voice, const PlayedNote& note, Habitat& habitat) noexcept;
    /// Ends the groups that have no role. Without `over`, each fades as slowly as it came in.
    void release_plain_voices(Habitat& habitat, std::optional<Seconds> over = {}) noexcept;
    /// Has every voice live for a tick, and replaces the dead.
    void live(Habitat& habitat, Buses& buses) noexcept;
    /// Replaces `states` with those of the voices that sound.
    void survey(const Habitat& habitat, std::vector<VoiceState>& states) const noexcept;

private:
    struct Birth {
        TickCount at;
        Individual* voice;
    };

    void admit(Individual& voice) noexcept;
    void live_in_turn(Habitat& habitat, Buses& buses) noexcept;
    void clear_the_dead() noexcept;
    const Individual* choose_parent(Individual& successor) noexcept;

    std::vector<Group> groups_;
    std::vector<Individual> voices_;
    std::vector<Birth> births_;          // the next one last
    std::vector<Individual*> sounding_;  // oldest first
    std::optional<VoiceBlocks> blocks_;  // the same voices, by position
    std::vector<Individual*> silenced_;  // in this tick
    std::vector<bool> is_silenced_;      // per voice
    std::vector<Individual*> vacant_;
    std::uint32_t last_id_ = 0;
};

}  // namespace conchordal
