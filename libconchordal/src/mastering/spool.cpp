#include "mastering/spool.hpp"

#include <algorithm>
#include <cstdint>

namespace conchordal {
namespace {

/// The file holds so many frames of each channel in turn, so that the mix can be read without its stems.
constexpr FrameCount kPageFrames = 65536;

}  // namespace

template <class Transfer>
void Spool::for_each_run(FrameCount position, Block block, const Transfer& transfer) const {
    position = (position % frames_ + frames_) % frames_;
    for (std::size_t done = 0; done < block.frames();) {
        const FrameCount in_page = position % kPageFrames;
        const FrameCount count = std::min(
            {static_cast<FrameCount>(block.frames() - done), frames_ - position, kPageFrames - in_page});
        FrameCount sample = (position - in_page) * static_cast<FrameCount>(channels_) + in_page;
        for (std::size_t channel = 0; channel < block.channels(); ++channel, sample += kPageFrames) {
            transfer(block.channel(channel).subspan(done, static_cast<std::size_t>(count)),
                     sample * std::int64_t{sizeof(float)});
        }
        done += static_cast<std::size_t>(count);
        position = (position + count) % frames_;
    }
}

void Spool::append(Block block) {
    if (block.frames() == 0) return;
    const FrameCount position = frames_;
    frames_ += static_cast<FrameCount>(block.frames());
    write(position, block);
}

void Spool::read(FrameCount position, Block block) const {
    for_each_run(position, block, [this](std::span<float> run, std::int64_t offset) {
        file_.read(offset, std::as_writable_bytes(run));
    });
}

void Spool::write(FrameCount position, Block block) {
    for_each_run(position, block, [this](std::span<float> run, std::int64_t offset) {
        file_.write(offset, std::as_bytes(run));
    });
}

}  // namespace conchordal
