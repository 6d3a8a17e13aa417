#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "core/handover.hpp"
#include "piece/piece.hpp"

namespace conchordal {

/// One growing of a scenario, from its start.
struct Take {
    Take(Scenario conditions, Hz rate, int threads)
        : scenario(std::move(conditions)), piece(scenario, rate, threads) {}

    Scenario scenario;
    std::unique_ptr<Observer> view_feed;  ///< If the take is drawn.
    Piece piece;
    /// Silence follows this many frames. Without it the take lasts as long as the performance.
    std::optional<FrameCount> length;
};

/// Plays one take, and then each that another thread offers: the old one fades, the new one begins.
/// While none is offered, the samples are those of the first.
class TakePlayer final : public Processor {
public:
    TakePlayer(std::unique_ptr<Take> first, Hz rate);

    void process(Block block) noexcept override;
    [[nodiscard]] FrameCount latency() const noexcept override { return latency_; }
    void ends_at(FrameCount total) noexcept override;
    void loops_at(FrameCount total) noexcept override { take_->piece.loops_at(total); }

    /// The one that sounds. For the thread that calls `process`.
    [[nodiscard]] Take& take() noexcept { return *take_; }

    // For one other thread, which thus does all the allocating and freeing.
    void offer(std::unique_ptr<Take> take) { offered_.put(std::move(take)); }
    /// No take begins until the one before the last has been discarded.
    void discard_old_take() { retired_.take().reset(); }

private:
    void play(Block block) noexcept;
    void begin_offered_take() noexcept;
    void announce_end() noexcept;

    std::unique_ptr<Take> take_;
    Handover<Take> offered_;
    Handover<Take> retired_;
    FrameCount latency_;
    FrameCount fade_frames_;
    FrameCount fade_left_ = 0;
    FrameCount position_ = 0;
    FrameCount take_start_ = 0;
    std::optional<FrameCount> total_;
};

}  // namespace conchordal
