#pragma once

#include <span>
#include <vector>

#include "core/worker_pool.hpp"
#include "life/voice_block.hpp"

namespace conchordal {

/// Shares the tick of a large crowd among threads. Each block sounds on any of them. What touches the
/// habitat, and the sum of the blocks, is done on the calling thread in the order of the blocks,
/// while later ones still sound.
class VoiceBlocks final : WorkerPool::Loop {
public:
    static constexpr std::size_t count_for(std::size_t voices) noexcept {
        return (voices + VoiceBlock::kVoices - 1) / VoiceBlock::kVoices;
    }

    /// All three must outlive it.
    VoiceBlocks(std::span<Individual> voices, Habitat& habitat, WorkerPool& pool);

    /// Makes room for stems. It allocates.
    void keep_stems();

    void admit(Individual& voice) noexcept;
    void dismiss(const Individual& voice) noexcept;

    /// Adds a tick of all admitted voices to `mix`, and those that fall silent to `silenced`, which must
    /// have room for them.
    void live(Buses& mix, std::vector<Individual*>& silenced) noexcept;

private:
    struct alignas(64) WorkerSenses {
        Senses senses;
        TickCount hop = -1;  // whose landscape they face
    };

    void compute(std::size_t item, std::size_t thread) noexcept override;
    void collect(std::size_t item) noexcept override;
    Senses& senses_of(std::size_t thread) noexcept;
    VoiceBlock& block_of(const Individual& voice) noexcept;

    std::span<Individual> voices_;
    Habitat& habitat_;
    WorkerPool& pool_;
    std::vector<VoiceBlock> blocks_;
    std::vector<VoiceBlock*> occupied_;  // in order
    std::vector<WorkerSenses> worker_senses_;
    // Of the tick in hand:
    const LandscapeFrame* landscape_ = nullptr;
    Buses* mix_ = nullptr;
    std::vector<Individual*>* silenced_ = nullptr;
};

}  // namespace conchordal
