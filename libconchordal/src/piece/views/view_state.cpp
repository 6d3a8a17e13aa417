#include "piece/views/view_state.hpp"

#include <algorithm>

namespace conchordal {

void ViewFeed::on_hop(const EcosystemState& snapshot) noexcept {
    ViewState& state = latest_.draft();
    state.time = snapshot.time;
    state.mirror_weight = snapshot.landscape.physics.mirror_weight;
    state.vitality = snapshot.vitality;
    state.tension = snapshot.tension;
    state.bpm = snapshot.bpm;
    state.beat = beat_;
    state.bands = snapshot.bands;

    const std::vector<float>& field = snapshot.landscape.consonance;
    const std::size_t stride = (field.size() + ViewState::kMostPoints - 1) / ViewState::kMostPoints;
    const float scale = snapshot.landscape.deepest_well > 0 ? 1 / snapshot.landscape.deepest_well : 0;
    state.lowest = space_.lowest();
    state.points_per_octave = space_.bins_per_octave() / static_cast<double>(stride);
    state.points = field.size() / stride;
    for (std::size_t i = 0; i < state.points; ++i) state.consonance[i] = scale * field[i * stride];

    state.living = static_cast<std::size_t>(std::count_if(
        snapshot.voices.begin(), snapshot.voices.end(), [](const VoiceState& voice) { return voice.alive; }));
    state.shown = std::min(snapshot.voices.size(), ViewState::kMostVoices);
    std::copy_n(snapshot.voices.begin(), state.shown, state.oldest.begin());
    latest_.publish();
}

}  // namespace conchordal
