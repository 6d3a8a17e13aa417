#include "render/glimpse.hpp"

#include <algorithm>

namespace conchordal {

void Lookout::on_snapshot(const Snapshot& snapshot) noexcept {
    Glimpse& glimpse = latest_.draft();
    glimpse.time = snapshot.time;
    glimpse.mirror_weight = snapshot.landscape.physics.mirror_weight;
    glimpse.vitality = snapshot.vitality;
    glimpse.bands = snapshot.bands;

    const std::vector<float>& field = snapshot.landscape.consonance;
    const std::size_t stride = (field.size() + Glimpse::kMostPoints - 1) / Glimpse::kMostPoints;
    const float scale = snapshot.landscape.deepest_well > 0 ? 1 / snapshot.landscape.deepest_well : 0;
    glimpse.lowest = space_.lowest();
    glimpse.points_per_octave = space_.bins_per_octave() / static_cast<double>(stride);
    glimpse.points = field.size() / stride;
    for (std::size_t i = 0; i < glimpse.points; ++i) glimpse.consonance[i] = scale * field[i * stride];

    glimpse.living = static_cast<std::size_t>(std::count_if(
        snapshot.voices.begin(), snapshot.voices.end(), [](const VoiceState& voice) { return voice.alive; }));
    glimpse.shown = std::min(snapshot.voices.size(), Glimpse::kMostVoices);
    std::copy_n(snapshot.voices.begin(), glimpse.shown, glimpse.oldest.begin());
    latest_.publish();
}

}  // namespace conchordal
