#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace conchordal {

// Vorbis and Opus put the centre between left and right, and the subwoofer last. Everything else here has
// WAV's order. All of this is for 3 to `kMostVorbisChannels` channels.

inline constexpr std::size_t kMostVorbisChannels = 8;

/// WAV's channel mask for the loudspeakers that Vorbis means by this many channels.
std::uint32_t vorbis_channel_mask(std::size_t channels) noexcept;

void from_vorbis_order(std::span<float> interleaved, std::size_t channels) noexcept;
void to_vorbis_order(std::span<float> interleaved, std::size_t channels) noexcept;

}  // namespace conchordal
