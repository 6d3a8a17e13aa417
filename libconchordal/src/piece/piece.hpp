#pragma once

#include "dsp/channel_buffer.hpp"
#include "effects/chain.hpp"
#include "effects/end_fade.hpp"
#include "effects/limiter.hpp"
#include "piece/accompaniment.hpp"
#include "piece/ecosystem.hpp"

namespace conchordal {

/// All that makes a scenario's sound: the ecosystem, its effects, the closing fade and the limiter.
class Piece final : public Processor {
public:
    Piece(const Scenario& scenario, Hz rate, int threads = 1);

    void process(Block block) noexcept override;
    [[nodiscard]] FrameCount latency() const noexcept override { return chain_.latency(); }
    void ends_at(FrameCount total) noexcept override { chain_.ends_at(total); }
    void loops_at(FrameCount total) noexcept override { chain_.loops_at(total); }

    /// A block holds the mix and the stems of this.
    [[nodiscard]] const BusFormat& format() const noexcept { return format_; }
    [[nodiscard]] Ecosystem& ecosystem() noexcept { return ecosystem_; }
    /// Null unless the scenario has roles and an input.
    [[nodiscard]] Accompaniment* accompaniment() noexcept { return accompaniment_.get(); }
    [[nodiscard]] const Limiter& limiter() const noexcept { return limiter_; }

private:
    BusFormat format_;
    Ecosystem ecosystem_;
    Chain effects_;
    std::unique_ptr<Accompaniment> accompaniment_;
    EndFade fade_;
    Limiter limiter_;
    Chain chain_;
    ChannelBuffer with_sends_;
};

}  // namespace conchordal
