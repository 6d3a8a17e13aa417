#include "resonance/fit/mode_search.hpp"

#include <algorithm>
#include <bit>

#include "dsp/fft.hpp"
#include "dsp/peaks.hpp"
#include "resonance/fit/line_fit.hpp"

namespace conchordal {
namespace {

constexpr int kSearchRounds = 6;
constexpr Hz kLowestMode{16};
constexpr double kFastestDecay = 400;
/// The sound is faded by e to the minus this, so that even a steady sine is a line of some width.
constexpr double kFade = 2;
/// Over the median power nearby. A bin of noise passes it once in a million.
constexpr double kProminence = 20;
/// What a new line must explain, as a share of the whole sound and of the lines that it overlaps.
constexpr double kLeastOfAll = 3e-8;
constexpr double kLeastOfGroup = 3e-4;
/// Overlapping lines may have this many times the energy of their sum.
constexpr double kMostCancelling = 8;
constexpr std::size_t kMostNeighbours = 3;

/// The longest transform that FFTW does quickly and that `frames` fill.
std::size_t quick_size(std::size_t frames) {
    const std::size_t step = std::max<std::size_t>(std::bit_floor(frames) / 8, 1);
    return frames / step * step;
}

void copy_fading(std::span<const float> samples, double fall_per_frame, std::span<float> faded) {
    const double step = std::exp(-fall_per_frame);
    double gain = 1;
    for (std::size_t i = 0; i < std::min(samples.size(), faded.size()); ++i, gain *= step)
        faded[i] = samples[i] * static_cast<float>(gain);
}

double median_of(std::vector<float> values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

struct Candidate {
    Hz hz;
    double decay = 0;
    double energy = 0;
};

void add_peaks(const MatchedSpectrum& spectrum, double decay, double least, std::vector<Candidate>& found) {
    constexpr std::size_t kBlock = 96;
    const std::span<const float> energy = spectrum.energy;
    for (std::size_t first = 1; first + 2 < energy.size(); first += kBlock) {
        const auto block = energy.subspan(first, std::min(kBlock, energy.size() - 1 - first));
        if (*std::max_element(block.begin(), block.end()) < least) continue;
        const double threshold = std::max(least, kProminence * median_of({block.begin(), block.end()}));
        for (std::size_t k = first; k < first + block.size(); ++k) {
            if (energy[k] < threshold || !is_peak(energy[k - 1], energy[k], energy[k + 1])) continue;
            const Hz hz = spectrum.spacing * static_cast<double>(k);
            if (hz >= kLowestMode) found.push_back({hz, decay, energy[k]});
        }
    }
}

class ModeSearch {
public:
    ModeSearch(std::span<const float> samples, Hz rate)
        : samples_(samples.first(quick_size(samples.size()))),
          rate_(rate),
          length_(static_cast<double>(samples_.size()) / rate.value),
          fft_(samples_.size()) {
        subtract();
        for (const std::complex<float> bin : spectrum_) total_ += std::norm(bin);
    }

    /// Tries a line at each peak of the remainder, from the strongest down. False if none was of use.
    bool extend(std::size_t most) {
        const std::size_t before = lines_.size();
        std::vector<SpectralLine> tried;
        for (const Candidate& candidate : candidates()) {
            if (lines_.size() >= most || tried.size() >= 2 * most) break;
            const SpectralLine line{candidate.hz.value * length_, width_of(candidate.decay), 0};
            const auto overlaps = [&line](const SpectralLine& other) {
                return std::abs(other.centre - line.centre) < 3 * (other.width + line.width) + 2;
            };
            if (std::any_of(tried.begin(), tried.end(), overlaps)) continue;
            tried.push_back(line);
            if (try_line(line)) tried.back() = lines_.back();
        }
        subtract();
        return lines_.size() > before;
    }

    /// Fits each line again, now that the others are better known, and drops those that have faded away.
    void refine() {
        std::vector<bool> done(lines_.size());
        for (std::size_t i = 0; i < lines_.size(); ++i) {
            if (done[i]) continue;
            const std::vector<std::size_t> members = neighbours(lines_[i], kMostNeighbours + 1);
            std::vector<SpectralLine> group = lines_at(members);
            const SpectrumSlice slice = slice_around(group);
            silence_if_needless(group, slice, fit(group, slice));
            if (!is_plausible(group, slice)) continue;
            store(members, group, slice);
            // A much narrower line is better fitted on its own few bins.
            for (const std::size_t member : members)
                done[member] = lines_[member].width > lines_[i].width / 4;
        }
        std::vector<SpectralLine> kept;
        for (const SpectralLine& line : lines_) {
            if (energy_of(line) >= least_beside(lines_at(neighbours(line, kMostNeighbours + 1))) / 3)
                kept.push_back(line);
        }
        lines_ = std::move(kept);
        subtract();
    }

    [[nodiscard]] std::vector<FittedMode> modes() const {
        std::vector<FittedMode> modes;
        modes.reserve(lines_.size());
        for (const SpectralLine& line : lines_) {
            // A line's height lacks what the sine would have added after the end.
            const std::complex<double> inside = 1.0 - std::exp(kTau * std::complex(-line.width, line.centre));
            modes.push_back({Hz{line.centre / length_}, (kTau * line.width - kFade) / length_,
                             2 * kTau * line.height / (static_cast<double>(samples_.size()) * inside)});
        }
        return modes;
    }

    [[nodiscard]] std::size_t size() const noexcept { return lines_.size(); }

private:
    [[nodiscard]] double width_of(double decay) const { return (decay * length_ + kFade) / kTau; }
    static double energy_of(const SpectralLine& line) { return kPi * std::norm(line.height) / line.width; }

    /// The energy that a line needs in order to count.
    [[nodiscard]] double least_beside(std::span<const SpectralLine> group) const {
        double energy = 0;
        for (const SpectralLine& line : group) energy += energy_of(line);
        return std::max(kLeastOfGroup * energy, kLeastOfAll * total_);
    }

    /// Lines are taken from nearby bins only; this takes the modes from the whole sound, exactly.
    void subtract() {
        remainder_.assign(samples_.begin(), samples_.end());
        add_modes(modes(), -1, rate_, remainder_);
        copy_fading(remainder_, kFade / static_cast<double>(samples_.size()), fft_.input());
        const auto bins = fft_.run();
        spectrum_.assign(bins.begin(), bins.end());
    }

    [[nodiscard]] std::vector<Candidate> candidates() const {
        // By Parseval's theorem, the energy of the faded sound.
        const double least = kLeastOfAll * 2 * total_ / static_cast<double>(samples_.size()) / rate_.value;
        std::vector<Candidate> found;
        for (const double decay : {0.0, 6.0, 25.0, 100.0})
            add_peaks(MatchedSpectrum(remainder_, rate_, decay + kFade / length_), decay, least, found);
        std::stable_sort(found.begin(), found.end(),
                         [](const Candidate& a, const Candidate& b) { return a.energy > b.energy; });
        return found;
    }

    /// The lines that overlap `line` most. Far wider ones are only a background to it.
    [[nodiscard]] std::vector<std::size_t> neighbours(const SpectralLine& line, std::size_t most) const {
        std::vector<std::pair<double, std::size_t>> near;
        for (std::size_t i = 0; i < lines_.size(); ++i) {
            const SpectralLine& other = lines_[i];
            const double share =
                coupling(Hz{other.centre - line.centre}, kTau * line.width, kTau * other.width);
            if (share > 0.02 && other.width < 16 * line.width) near.emplace_back(-share, i);
        }
        std::sort(near.begin(), near.end());
        std::vector<std::size_t> members(std::min(near.size(), most));
        for (std::size_t i = 0; i < members.size(); ++i) members[i] = near[i].second;
        return members;
    }

    [[nodiscard]] std::vector<SpectralLine> lines_at(std::span<const std::size_t> members) const {
        std::vector<SpectralLine> group;
        for (const std::size_t member : members) group.push_back(lines_[member]);
        return group;
    }

    /// The remainder around the group, with the group put back in.
    [[nodiscard]] SpectrumSlice slice_around(std::span<const SpectralLine> group) const {
        double low = HUGE_VAL, high = 0;
        for (const SpectralLine& line : group) {
            low = std::min(low, line.centre - 3 * line.width - 12);
            high = std::max(high, line.centre + 3 * line.width + 12);
        }
        SpectrumSlice slice{std::max(std::floor(low), 1.0), {}};
        const std::size_t end = std::min(static_cast<std::size_t>(high), spectrum_.size() - 1);
        for (auto k = static_cast<std::size_t>(slice.first); k < end; ++k) {
            std::complex<double> bin = spectrum_[k];
            for (const SpectralLine& line : group) bin += line.at(static_cast<double>(k));
            slice.bins.push_back(bin);
        }
        return slice;
    }

    double fit(std::span<SpectralLine> group, const SpectrumSlice& slice) const {
        return fit_lines(group, slice, width_of(0) / 2, width_of(kFastestDecay));
    }

    [[nodiscard]] bool is_plausible(std::span<const SpectralLine> group, const SpectrumSlice& slice) const {
        double apart = 0, together = 0;
        for (const SpectralLine& line : group) {
            const double inside =
                std::min(line.centre - slice.first,
                         slice.first + static_cast<double>(slice.bins.size() - 1) - line.centre);
            if (inside <= 0 || line.centre < kLowestMode.value * length_) return false;
            apart += energy_of(line);
        }
        for (const std::complex<double> bin : slice.bins) together += std::norm(bin);
        return apart < kMostCancelling * together;
    }

    void store(std::span<const std::size_t> members, std::span<const SpectralLine> group,
               const SpectrumSlice& slice) {
        // Also well past the slice, or a wider line would later find a step there and fit itself to that.
        constexpr std::size_t kSkirt = 512;
        const auto first = static_cast<std::size_t>(slice.first);
        const std::size_t end = std::min(first + slice.bins.size() + kSkirt, spectrum_.size());
        for (std::size_t k = first - std::min(first, kSkirt); k < end; ++k) {
            std::complex<double> change;
            for (const std::size_t member : members) change += lines_[member].at(static_cast<double>(k));
            for (const SpectralLine& line : group) change -= line.at(static_cast<double>(k));
            spectrum_[k] += std::complex<float>(change);
        }
        for (std::size_t i = 0; i < members.size(); ++i) lines_[members[i]] = group[i];
        if (group.size() > members.size()) lines_.push_back(group.back());
    }

    /// Whether one more line beside `others`, which lowers the error so, is more than noise.
    [[nodiscard]] bool is_needed(std::span<const SpectralLine> others, const SpectrumSlice& slice,
                                 double error_without, double error) const {
        const double noise = error / static_cast<double>(slice.bins.size());
        return error_without - error >= std::max(least_beside(others), kProminence / 2 * noise);
    }

    /// The weakest line of a group may only have made up for an early error in the others.
    void silence_if_needless(std::vector<SpectralLine>& group, const SpectrumSlice& slice,
                             double error) const {
        if (group.size() < 2) return;
        std::vector<SpectralLine> fewer = group;
        std::sort(fewer.begin(), fewer.end(),
                  [](const SpectralLine& a, const SpectralLine& b) { return energy_of(a) > energy_of(b); });
        fewer.back().height = 0;
        const auto others = std::span(fewer).first(fewer.size() - 1);
        const double error_without = fit(others, slice);
        if (!is_needed(others, slice, error_without, error)) group = fewer;
    }

    bool try_line(const SpectralLine& line) {
        const std::vector<std::size_t> members = neighbours(line, kMostNeighbours);
        if (members.size() == kMostNeighbours) return false;
        std::vector<SpectralLine> group = lines_at(members);
        group.push_back(line);
        const SpectrumSlice slice = slice_around(group);
        const auto known = std::span(group).first(members.size());
        const double error_without = fit(known, slice);
        if (error_without < least_beside(known)) return false;
        const double error = fit(group, slice);
        if (!is_needed(known, slice, error_without, error) || !is_plausible(group, slice)) return false;
        store(members, group, slice);
        return true;
    }

    std::span<const float> samples_;
    Hz rate_;
    double length_;  // in seconds, and so also the bins to a hertz
    RealFft fft_;
    std::vector<SpectralLine> lines_;
    std::vector<float> remainder_;
    std::vector<std::complex<float>> spectrum_;  // of the remainder
    double total_ = 0;                           // the summed power of the whole sound's bins
};

}  // namespace

MatchedSpectrum::MatchedSpectrum(std::span<const float> samples, Hz rate, double decay_rate)
    : decay(decay_rate) {
    const double fall = decay / rate.value;
    const std::size_t frames = std::min(samples.size(), static_cast<std::size_t>(7 / fall));
    RealFft fft(std::bit_ceil(frames));
    copy_fading(samples, fall, fft.input());
    spacing = rate / static_cast<double>(fft.size());
    const auto scale = static_cast<float>(4 * fall / rate.value);
    const auto bins = fft.run();
    energy.resize(bins.size());
    for (std::size_t k = 0; k < bins.size(); ++k) energy[k] = scale * std::norm(bins[k]);
}

Resonance MatchedSpectrum::peak(Hz low, Hz high) const {
    const auto bin = [this](Hz hz) {
        return energy.begin() + std::min<std::ptrdiff_t>(std::lround(hz / spacing), std::ssize(energy) - 2);
    };
    const auto top = std::max_element(bin(low), bin(high) + 1);
    return {spacing * static_cast<double>(top - energy.begin()), std::sqrt(4 * decay * *top), decay};
}

std::vector<FittedMode> find_modes(std::span<const float> samples, Hz rate, std::size_t most) {
    ModeSearch search(samples, rate);
    for (int round = 0; round < kSearchRounds && search.size() < most; ++round) {
        // The first round leaves room for the partners of its lines.
        if (!search.extend(round == 0 ? most * 2 / 3 : most)) break;
        search.refine();
    }
    search.refine();
    return search.modes();
}

}  // namespace conchordal
