#include "life/choices.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/peaks.hpp"
#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

/// The gain in consonance that makes a move worth it. It exceeds the usual temperature, so a voice
/// that has found a good place stays there.
constexpr double kInertia = 0.02;
/// What is added to that at a commitment of 0.5. Towards 1 it grows without bound.
constexpr double kHalfCommitted = 0.25;
constexpr double kCostPerOctave = 0.1;
/// Within this distance a move is only a matter of tuning, and takes no persuasion.
constexpr Cents kSameWell{25};
/// Smaller errors are left alone, so that a settled chord holds still.
constexpr Cents kInTune{1};
/// An announced tone is a well that outweighs the crowding of the band's own voice on it.
constexpr double kAnnouncedDepth = 2;
constexpr Cents kAnnouncedWidth{16};
/// How far the pull of a partial reaches when a voice looks for a gap.
constexpr Cents kGapScale{200};

}  // namespace

Choices::Choices(const Log2Space& space, Senses& senses, const Crowd& crowd)
    : space_(space), senses_(senses), crowd_(&crowd), field_(space.size()), scores_(space.size()) {}

bool Choices::bins_between(double low, double high, Bins& bins) const noexcept {
    const double first = std::max(1.0, std::ceil(low));
    const double last = std::min(static_cast<double>(space_.size()) - 2, std::floor(high));
    if (first > last) return false;
    bins = {static_cast<std::size_t>(first), static_cast<std::size_t>(last)};
    return true;
}

void Choices::subtract_crowd(std::span<const float> field, const VoiceSettings& voice, Bins bins) noexcept {
    for (std::size_t bin = bins.first - 1; bin <= bins.last + 1; ++bin) {
        scores_[bin] = field[bin] - voice.crowding * crowd_->in_unison(bin);
        if (voice.octave_crowding > 0) scores_[bin] -= voice.octave_crowding * crowd_->in_octaves(bin);
    }
}

/// Takes back most of one voice's crowding around `home`.
void Choices::tolerate_host(double home, const VoiceSettings& voice, Bins bins) noexcept {
    for (std::size_t bin = bins.first - 1; bin <= bins.last + 1; ++bin) {
        if (std::abs(static_cast<double>(bin) - home) > space_.bins(Crowd::kPersonalSpace)) continue;
        scores_[bin] += (voice.crowding + voice.octave_crowding) * (1 - Crowd::kLodger) *
                        std::min(1.0, crowd_->in_unison(bin));
    }
}

/// The exact top of the field near `bin`, so that neither the grid nor a neighbour's crowding puts
/// a voice out of tune; `bin` itself if there is no top nearby.
double Choices::bottom_of_well(std::span<const float> field, std::size_t bin, Bins bins) const noexcept {
    const auto steps = static_cast<int>(space_.bins(kSameWell));
    std::size_t top = bin;
    for (int step = 0; step <= steps && top >= bins.first && top <= bins.last; ++step) {
        if (is_peak(field[top - 1], field[top], field[top + 1])) {
            return static_cast<double>(top) +
                   parabola_vertex(field[top - 1], field[top], field[top + 1]).offset;
        }
        top = field[top + 1] > field[top] ? top + 1 : top - 1;
    }
    return static_cast<double>(bin);
}

void Choices::announce(std::span<const Pitch> tones, Cents period, double clarity) noexcept {
    announced_.clear();
    for (const Pitch tone : tones) announced_.push_back(tone);
    period_ = period;
    clarity_ = clarity;
    if (clarity > 0.5 && !tones.empty()) ++chords_heard_;
}

/// The consonance field, with a well on each tone of the announced chord.
std::span<const float> Choices::look(Bins bins) noexcept {
    const std::span<const float> heard = senses_.look(bins.first - 1, bins.last + 1);
    if (announced_.empty()) return heard;
    for (std::size_t bin = bins.first - 1; bin <= bins.last + 1; ++bin) {
        const Pitch pitch = pitch_of(space_.hz(static_cast<double>(bin)));
        double nearest = HUGE_VAL;
        for (const Pitch tone : announced_)
            nearest = std::min(nearest, std::abs(std::remainder((pitch - tone).value, period_.value)));
        const double widths = nearest / kAnnouncedWidth.value;
        field_[bin] =
            heard[bin] + static_cast<float>(kAnnouncedDepth * clarity_ * std::exp(-widths * widths / 2));
    }
    return field_;
}

/// 0 in the emptiest place, and falling with the logarithm of the sound and the voices nearby.
std::span<const float> Choices::emptiness() noexcept {
    for (std::size_t bin = 0; bin < scores_.size(); ++bin) {
        scores_[bin] = crowd_->in_unison(bin) / space_.bins(kGapScale) + 1e-12;
    }
    for (const Partial& partial : senses_.frame().partials) {
        scores_[static_cast<std::size_t>(std::lround(partial.bin))] += partial.weight;
    }
    const double kept = std::exp(-1 / space_.bins(kGapScale));
    double from_below = 0;
    for (std::size_t bin = 0; bin < scores_.size(); ++bin) {
        from_below = from_below * kept + scores_[bin];
        field_[bin] = static_cast<float>(from_below);
    }
    double from_above = 0;
    for (std::size_t bin = scores_.size(); bin-- > 0;) {
        field_[bin] = static_cast<float>(-std::log(field_[bin] + from_above));
        from_above = (from_above + scores_[bin]) * kept;
    }
    return field_;
}

std::span<const float> Choices::appeal(Spawn::Method method, Bins bins) noexcept {
    if (method == Spawn::Method::gap) return emptiness();
    if (method == Spawn::Method::consonance) {
        senses_.leave_out_nothing();
        return look(bins);
    }
    const LandscapeFrame& frame = senses_.frame();
    const std::vector<float>& field =
        method == Spawn::Method::roughness ? frame.roughness : frame.harmonicity;
    const float top = largest(field);
    std::fill(field_.begin(), field_.end(), 0.0F);
    if (top > 0) add_scaled(field, 1 / top, field_.data());
    return field_;
}

double Choices::birthplace(const Group& group, Spawn::Method method, int member, Random& random) noexcept {
    const Spawn& spawn = group.settings;
    const double low = group.has_range ? group.range[0] : space_.bin(Group::kUsualBirthplace[0]);
    const double high = group.has_range ? group.range[1] : space_.bin(Group::kUsualBirthplace[1]);
    if (method == Spawn::Method::line) {
        return std::lerp(low, high, spawn.count > 1 ? member / (spawn.count - 1.0) : 0.5);
    }
    Bins bins;
    if (method == Spawn::Method::uniform || !bins_between(low, high, bins)) return random.uniform(low, high);

    const std::span<const float> field = appeal(method, bins);
    subtract_crowd(field, spawn.voice, bins);
    // A Boltzmann choice. Even at temperature 0 chance decides between equals, as in silence.
    const double temperature = std::max(spawn.voice.temperature, 1e-9);
    const double best = *std::max_element(&scores_[bins.first], &scores_[bins.last + 1]);
    double total = 0;
    for (std::size_t bin = bins.first; bin <= bins.last; ++bin) {
        constexpr double kHopeless = -30;
        const double odds = (scores_[bin] - best) / temperature;
        scores_[bin] = total += odds > kHopeless ? std::exp(odds) : 0;
    }
    const double* chosen =
        std::upper_bound(&scores_[bins.first], &scores_[bins.last], total * random.uniform());
    return std::clamp(bottom_of_well(field, static_cast<std::size_t>(chosen - scores_.data()), bins), low,
                      high);
}

double Choices::destination(const Group& group, double place, bool lodger, Random& random) noexcept {
    const VoiceSettings& voice = group.settings.voice;
    const auto [low, high] = std::minmax(group.range[0], group.range[1]);
    const double home = std::clamp(place, low, high);  // differs once the range has moved away
    const double reach = space_.bins(voice.reach);
    Bins bins;
    if (!bins_between(std::max(low, home - reach), std::min(high, home + reach), bins)) return home;

    const std::span<const float> field = look(bins);
    subtract_crowd(field, voice, bins);
    if (lodger) tolerate_host(home, voice, bins);
    const std::size_t here =
        std::clamp(static_cast<std::size_t>(std::max(0.0, home + 0.5)), bins.first, bins.last);
    const double resistance = kHalfCommitted * voice.commitment / (1 - voice.commitment);

    std::size_t chosen = here;
    double best = scores_[here];
    for (std::size_t bin = bins.first; bin <= bins.last; ++bin) {
        const double below = bin > bins.first ? scores_[bin - 1] : -HUGE_VAL;
        const double above = bin < bins.last ? scores_[bin + 1] : -HUGE_VAL;
        if (!(scores_[bin] > below && scores_[bin] >= above)) continue;
        const double distance = std::abs(static_cast<double>(bin) - home);
        double score = scores_[bin] - resistance;
        if (distance > space_.bins(kSameWell)) {
            score += voice.temperature * random.uniform() - kInertia -
                     kCostPerOctave * distance / space_.bins_per_octave();
        } else if (field[bin] < kInertia) {
            score -= kInertia;  // no well, only a bump in the flat
        }
        if (score > best) {
            best = score;
            chosen = bin;
        }
    }
    if (chosen == here && field[here] < kInertia) return home;  // nothing here to be in tune with
    const double target = std::clamp(bottom_of_well(field, chosen, bins), low, high);
    return std::abs(target - home) < space_.bins(kInTune) ? home : target;
}

}  // namespace conchordal
