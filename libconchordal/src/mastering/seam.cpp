#include "mastering/seam.hpp"

#include <algorithm>
#include <optional>

#include "dsp/bus_format.hpp"
#include "dsp/channel_buffer.hpp"
#include "effects/end_fade.hpp"
#include "mastering/crossfade.hpp"

namespace conchordal {
namespace {

constexpr Seconds kLongestTail{30};
/// Longer than the gaps between echoes.
constexpr Seconds kQuietTime{2};
constexpr Seconds kTailFade{0.5};
/// As a share of the loop's mean power: -80 dB.
constexpr double kInaudible = 1e-8;

constexpr Seconds kLongestCrossfade{2};
constexpr Seconds kLevelWindow{0.25};
/// The start has built up when it has this share of the power of the end: -0.5 dB.
constexpr double kBuiltUp = 0.9;
/// With less than this share of the power of the start, what follows the end is only a tail.
constexpr double kDiedAway = 0.01;

constexpr FrameCount kSeamBlock = 4096;

/// Of the mix.
double energy_of(Block block, const Spool& loop) noexcept {
    double sum = 0;
    for (std::size_t left = 0; left < loop.width(); left += 2) {
        const Block pair = block.select(left, 2);
        for (std::size_t i = 0; i < pair.frames(); ++i)
            sum += static_cast<double>(pair.left[i] * pair.left[i] + pair.right[i] * pair.right[i]);
    }
    return sum;
}

double mean_power(const Spool& loop, FrameCount first, FrameCount frames) {
    ChannelBuffer buffer(loop.width(), kSeamBlock);
    double energy = 0;
    for (FrameCount done = 0; done < frames; done += kSeamBlock) {
        const Block block =
            buffer.block().slice(0, static_cast<std::size_t>(std::min(kSeamBlock, frames - done)));
        loop.read(first + done, block);
        energy += energy_of(block, loop);
    }
    return energy / static_cast<double>(std::max<FrameCount>(frames, 1));
}

/// `block` may be no longer than the loop.
void mix_in(Spool& loop, FrameCount position, Block block) {
    ChannelBuffer sum(loop.channels(), static_cast<FrameCount>(block.frames()));
    loop.read(position, sum.block());
    add_channels(block, sum.block());
    loop.write(position, sum.block());
}

/// How long the start takes to reach the level of the end, or of the whole if that is less.
FrameCount build_up_of(const Spool& loop, FrameCount longest) {
    const FrameCount frames = loop.frames();
    const FrameCount window = std::clamp<FrameCount>(frames / 8, 1, to_frames(kLevelWindow, loop.rate()));
    const FrameCount last = std::min(frames, 4 * window);
    const double level =
        std::min(mean_power(loop, frames - last, last), mean_power(loop, frames / 2, frames / 2));
    FrameCount start = 0;
    while (start < longest && mean_power(loop, start, window) < kBuiltUp * level) start += window;
    return std::min(start, longest);
}

}  // namespace

void add_tail(Spool& loop, const Continuation& tail, Seconds expected) {
    if (loop.frames() == 0) return;
    const Hz rate = loop.rate();
    const double quiet_power = kInaudible * mean_power(loop, 0, loop.frames());
    const FrameCount fade_frames = to_frames(kTailFade, rate);
    const FrameCount step = std::min(kSeamBlock, loop.frames());
    const FrameCount longest = to_frames(std::max(kLongestTail, expected), rate);
    ChannelBuffer buffer(loop.channels(), step);
    EndFade fade(fade_frames);
    FrameCount last_heard = 0;
    std::optional<FrameCount> end;
    for (FrameCount position = 0; position < end.value_or(position + 1); position += step) {
        if (!end && (position >= longest || position - last_heard >= to_frames(kQuietTime, rate)))
            fade.ends_at(end.emplace(position + fade_frames));
        tail(buffer.block());
        if (energy_of(buffer.block(), loop) > quiet_power * static_cast<double>(step))
            last_heard = position + step;
        fade.process(buffer.block());
        mix_in(loop, position, buffer.block());
    }
}

void crossfade_seam(Spool& loop, const Continuation& overrun) {
    const Hz rate = loop.rate();
    const FrameCount fade_frames = std::min(loop.frames() / 4, to_frames(kLongestCrossfade, rate));
    if (fade_frames == 0) return;
    const FrameCount held =
        build_up_of(loop, std::min(loop.frames() / 2, to_frames(kLongestOverrun - kLongestCrossfade, rate)));
    const FrameCount frames = held + fade_frames;
    ChannelBuffer after(loop.channels(), frames);
    overrun(after.block());

    if (energy_of(after.block(), loop) <
        kDiedAway * mean_power(loop, 0, frames) * static_cast<double>(frames)) {
        EndFade fade(fade_frames);
        fade.ends_at(frames);
        fade.process(after.block());
        return mix_in(loop, 0, after.block());
    }
    ChannelBuffer start(loop.channels(), fade_frames);
    loop.read(held, start.block());
    crossfade(after.block().slice(static_cast<std::size_t>(held), start.block().frames()), start.block(),
              rate, loop.width());
    loop.write(0, after.block().slice(0, static_cast<std::size_t>(held)));
    loop.write(held, start.block());
}

}  // namespace conchordal
