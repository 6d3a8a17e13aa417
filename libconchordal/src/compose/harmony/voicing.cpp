#include "compose/harmony/voicing.hpp"

namespace conchordal {
namespace {

// In semitones of movement.
constexpr double kMissingToneCost = 14;
constexpr double kMissingBassCost = 2.5;
constexpr double kUnisonCost = 6;
constexpr double kClashCost = 4;
constexpr double kParallelCost = 1.5;
/// Of the roughness of a whole tone at middle C. It is multiplied by k (1 + k), for `roughness_k`.
constexpr double kRoughnessCost = 6;

constexpr std::size_t kMostPlaces = 16;
constexpr std::size_t kPartialsJudged = 7;

/// Tries every ascending choice of places, and gives up a branch once it costs more than the best.
class VoicingSearch {
public:
    VoicingSearch(const Chord& chord, const VoicingRequest& request)
        : chord_(chord), request_(request), circle_(request.scale.circle()) {
        for (const Pitch tone : chord.tones) {
            const Pitch nearest = circle_.place(tone, request.range.middle(), request.range);
            places_.push_back(nearest);
            for (const Pitch other : {nearest - circle_.period(), nearest + circle_.period()}) {
                if (request.range.holds(other) && places_.size() + chord.tones.size() < kMostPlaces)
                    places_.push_back(other);
            }
        }
        std::ranges::sort(places_);
        hear_roughness();
        search(0, 0);
    }

    [[nodiscard]] ChordVoicing best() const { return best_; }

private:
    void hear_roughness() {
        HeardTimbre timbre = request_.timbre;
        timbre.truncate(kPartialsJudged);
        if (request_.roughness_k == 0 || timbre.empty()) return;
        const auto between = [&timbre](Pitch a, Pitch b) {
            return roughness_between(timbre, frequency_of(a), timbre, frequency_of(b));
        };
        const double unit = kRoughnessCost * request_.roughness_k * (1 + request_.roughness_k) /
                            std::max(between(kMiddleC, kMiddleC + 2 * kSemitone), 1e-6);
        for (std::size_t upper = 0; upper < places_.size(); ++upper) {
            if (request_.bass) against_bass_[upper] = unit * between(*request_.bass, places_[upper]);
            for (std::size_t lower = 0; lower < upper; ++lower)
                roughness_[upper][lower] = unit * between(places_[lower], places_[upper]);
        }
    }

    [[nodiscard]] double cost_of(std::size_t place) const {
        const Pitch pitch = places_[place];
        const Pitch old = request_.from[trial_.size()];
        double cost =
            semitones(pitch - old) + 0.15 * semitones(pitch - request_.range.middle()) + against_bass_[place];
        if (!request_.range.holds(pitch)) cost += kMissingToneCost;
        for (const std::size_t lower : trial_) cost += roughness_[place][lower];
        if (!trial_.empty()) {
            const double gap = semitones(pitch - places_[trial_.back()]);
            if (gap < 1.5)
                cost += gap < 0.5 ? kUnisonCost * (1 + (request_.timbre.empty() ? 0 : request_.roughness_k))
                                  : kClashCost;
            cost += 0.5 * std::max(0.0, gap - 9);
        }
        const bool is_hollow =
            circle_.same(pitch, chord_.bass + request_.scale.fifth()) || circle_.same(pitch, chord_.bass);
        if (is_hollow && !circle_.same(old, pitch) &&
            circle_.same(old - request_.old_bass, pitch - chord_.bass))
            cost += kParallelCost;
        return cost;
    }

    [[nodiscard]] double cost_of_gaps() const {
        double cost = 0;
        for (const Pitch tone : chord_.tones) {
            if (std::ranges::any_of(trial_,
                                    [&](std::size_t place) { return circle_.same(places_[place], tone); }))
                continue;
            // The fifth says least about the chord.
            const bool is_fifth = circle_.same(tone, chord_.root() + request_.scale.fifth());
            const bool is_covered = request_.bass && circle_.same(tone, chord_.bass);
            cost += is_covered ? kMissingBassCost : kMissingToneCost * (is_fifth ? 0.8 : 1);
        }
        return cost;
    }

    void search(std::size_t lowest, double cost) {
        if (cost >= least_) return;
        if (trial_.size() == request_.from.size()) {
            cost += cost_of_gaps();
            if (cost >= least_) return;
            least_ = cost;
            best_.clear();
            for (const std::size_t place : trial_) best_.push_back(places_[place]);
            return;
        }
        for (std::size_t place = lowest; place < places_.size(); ++place) {
            const double more = cost_of(place);
            trial_.push_back(place);
            search(place, cost + more);
            trial_.pop_back();
        }
    }

    const Chord& chord_;
    const VoicingRequest& request_;
    const PitchCircle& circle_;
    FixedVector<Pitch, kMostPlaces> places_;
    std::array<std::array<double, kMostPlaces>, kMostPlaces> roughness_{};
    std::array<double, kMostPlaces> against_bass_{};
    FixedVector<std::size_t, kMaxRoleVoices> trial_;
    ChordVoicing best_;
    double least_ = HUGE_VAL;
};

}  // namespace

ChordVoicing lead_voices(const Chord& chord, const VoicingRequest& request) noexcept {
    return VoicingSearch(chord, request).best();
}

}  // namespace conchordal
