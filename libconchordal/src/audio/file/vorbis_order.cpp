#include "audio/file/vorbis_order.hpp"

#include <algorithm>
#include <array>

namespace conchordal {
namespace {

struct VorbisOrder {
    std::uint32_t mask;
    /// The codec's channel for each bit of the mask.
    std::array<std::uint8_t, kMostVorbisChannels> sources;
};

constexpr std::size_t kFewestOrdered = 3;
constexpr std::array<VorbisOrder, 6> kVorbisOrders{{{0x7, {0, 2, 1}},
                                                    {0x33, {0, 1, 2, 3}},
                                                    {0x37, {0, 2, 1, 3, 4}},
                                                    {0x3F, {0, 2, 1, 5, 3, 4}},
                                                    {0x70F, {0, 2, 1, 6, 5, 3, 4}},
                                                    {0x63F, {0, 2, 1, 7, 5, 6, 3, 4}}}};

void reorder_channels(std::span<float> interleaved, std::size_t channels, bool to_vorbis) noexcept {
    const auto& sources = kVorbisOrders[channels - kFewestOrdered].sources;
    std::array<float, kMostVorbisChannels> frame{};
    for (std::size_t at = 0; at < interleaved.size(); at += channels) {
        std::copy_n(&interleaved[at], channels, frame.begin());
        for (std::size_t c = 0; c < channels; ++c)
            interleaved[at + (to_vorbis ? sources[c] : c)] = frame[to_vorbis ? c : sources[c]];
    }
}

}  // namespace

std::uint32_t vorbis_channel_mask(std::size_t channels) noexcept {
    return kVorbisOrders[channels - kFewestOrdered].mask;
}

void from_vorbis_order(std::span<float> interleaved, std::size_t channels) noexcept {
    reorder_channels(interleaved, channels, false);
}

void to_vorbis_order(std::span<float> interleaved, std::size_t channels) noexcept {
    reorder_channels(interleaved, channels, true);
}

}  // namespace conchordal
