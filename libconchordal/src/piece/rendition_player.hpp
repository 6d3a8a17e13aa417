#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "core/handover.hpp"
#include "piece/piece.hpp"

namespace conchordal {

/// One growing of a scenario, from its start.
struct Rendition {
    Rendition(Scenario conditions, Hz rate, int threads)
        : scenario(std::move(conditions)), piece(scenario, rate, threads) {}

    Scenario scenario;
    std::unique_ptr<Observer> view_feed;  ///< If the rendition is drawn.
    Piece piece;
    /// Silence follows this many frames. Without it the rendition lasts as long as the performance.
    std::optional<FrameCount> length;
};

/// Plays one rendition, and then each that another thread offers: the old one fades, the new one begins.
/// While none is offered, the samples are those of the first.
class RenditionPlayer final : public Processor {
public:
    RenditionPlayer(std::unique_ptr<Rendition> first, Hz rate);

    void process(Block block) noexcept override;
    [[nodiscard]] FrameCount latency() const noexcept override { return latency_; }
    void ends_at(FrameCount total) noexcept override;
    void loops_at(FrameCount total) noexcept override { rendition_->piece.loops_at(total); }

    /// The one that sounds. For the thread that calls `process`.
    [[nodiscard]] Rendition& rendition() noexcept { return *rendition_; }

    // For one other thread, which thus does all the allocating and freeing.
    void offer(std::unique_ptr<Rendition> rendition) { offered_.put(std::move(rendition)); }
    /// No rendition begins until the one before the last has been discarded.
    void discard_old_rendition() { retired_.take().reset(); }

private:
    void play(Block block) noexcept;
    void begin_offered_rendition() noexcept;
    void announce_end() noexcept;

    std::unique_ptr<Rendition> rendition_;
    Handover<Rendition> offered_;
    Handover<Rendition> retired_;
    FrameCount latency_;
    FrameCount fade_frames_;
    FrameCount fade_left_ = 0;
    FrameCount position_ = 0;
    FrameCount rendition_start_ = 0;
    std::optional<FrameCount> total_;
};

}  // namespace conchordal
