#include "life/voice_blocks.hpp"

#include <algorithm>
#include <optional>

#include "dsp/simd.hpp"

namespace conchordal {

VoiceBlocks::VoiceBlocks(std::span<Individual> voices, Habitat& habitat, WorkerPool& pool)
    : voices_(voices), habitat_(habitat), pool_(pool) {
    blocks_.reserve(count_for(voices.size()));
    for (std::size_t first = 0; first < voices.size(); first += VoiceBlock::kVoices) {
        blocks_.emplace_back(voices.subspan(first, std::min(VoiceBlock::kVoices, voices.size() - first)));
    }
    occupied_.reserve(blocks_.size());
    const std::size_t threads = pool.threads_for(blocks_.size());
    worker_senses_.reserve(threads - 1);
    while (worker_senses_.size() < threads - 1) worker_senses_.push_back({Senses(habitat.space)});
}

void VoiceBlocks::keep_stems() {
    for (VoiceBlock& block : blocks_) block.keep_stems();
}

VoiceBlock& VoiceBlocks::block_of(const Individual& voice) noexcept {
    return blocks_[static_cast<std::size_t>(&voice - voices_.data()) / VoiceBlock::kVoices];
}

void VoiceBlocks::admit(Individual& voice) noexcept {
    VoiceBlock& block = block_of(voice);
    if (block.is_empty())
        occupied_.insert(std::lower_bound(occupied_.begin(), occupied_.end(), &block), &block);
    block.admit(voice);
}

void VoiceBlocks::dismiss(const Individual& voice) noexcept {
    VoiceBlock& block = block_of(voice);
    block.dismiss(voice);
    if (block.is_empty()) occupied_.erase(std::lower_bound(occupied_.begin(), occupied_.end(), &block));
}

void VoiceBlocks::live(Buses& mix, std::vector<Individual*>& silenced) noexcept {
    landscape_ = &habitat_.senses.frame();
    mix_ = &mix;
    silenced_ = &silenced;
    pool_.run(*this, occupied_.size());
}

Senses& VoiceBlocks::senses_of(std::size_t thread) noexcept {
    if (thread == 0) return habitat_.senses;
    WorkerSenses& own = worker_senses_[thread - 1];
    const TickCount hop = habitat_.now / habitat_.ticks_per_hop;
    if (own.hop != hop) own.senses.face(*landscape_);
    own.hop = hop;
    return own.senses;
}

void VoiceBlocks::compute(std::size_t item, std::size_t thread) noexcept {
    std::optional<FlushDenormals> flush;  // The calling thread does so already.
    if (thread > 0) flush.emplace();
    occupied_[item]->sound(habitat_, senses_of(thread));
}

void VoiceBlocks::collect(std::size_t item) noexcept {
    for (Individual* voice : occupied_[item]->finish(habitat_, *mix_)) silenced_->push_back(voice);
}

}  // namespace conchordal
