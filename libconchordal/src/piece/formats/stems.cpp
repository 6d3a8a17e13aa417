#include "piece/formats/stems.hpp"

#include <algorithm>

#include "dsp/channel_buffer.hpp"
#include "effects/end_fade.hpp"
#include "piece/mixer.hpp"

namespace conchordal {

Stems::Stems(const std::string& folder, const RenderSettings& settings)
    : files_(folder, settings),
      width_(bus_format_of(settings.scenario).width()),
      waiting_(files_.size() * width_),
      fade_(to_frames(settings.scenario.fade_out, settings.audio.rate())) {
    std::size_t stem = 0;
    for (const std::string& tag : settings.scenario.tags()) {
        stem_of_tag_.push_back(stem);
        if (stem < files_.size() && files_.name(stem) == tag) ++stem;
    }
}

void Stems::on_stem(std::uint32_t tag, Block block) noexcept {
    for (std::size_t channel = 0; channel < width_; ++channel) {
        std::vector<float>& samples = waiting_[stem_of_tag_[tag] * width_ + channel];
        samples.insert(samples.end(), block.channel(channel).begin(), block.channel(channel).end());
    }
}

void Stems::flush() {
    constexpr FrameCount kBatch = 16384;  // also more than the engine ever runs ahead of the output
    if (!waiting_.empty() && std::ssize(waiting_.front()) >= fade_ + 2 * kBatch) write(kBatch, false);
}

void Stems::finish(FrameCount length) {
    write(std::max<FrameCount>(0, length - written_), true);
    files_.commit();
}

void Stems::write(FrameCount frames, bool is_end) {
    for (std::size_t stem = 0; stem < files_.size(); ++stem) {
        ChannelBuffer buffer(width_, frames);
        for (std::size_t channel = 0; channel < width_; ++channel) {
            std::vector<float>& samples = waiting_[stem * width_ + channel];
            const auto end = samples.begin() + std::min<FrameCount>(frames, std::ssize(samples));
            std::copy(samples.begin(), end, buffer.block().channel(channel).begin());
            samples.erase(samples.begin(), end);
        }
        EndFade fade(fade_);
        if (is_end) fade.ends_at(frames);
        fade.process(buffer.block());
        files_.write(stem, buffer.block());
    }
    written_ += frames;
}

}  // namespace conchordal
