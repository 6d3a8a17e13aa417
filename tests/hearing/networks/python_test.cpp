// The weights are only right for the features and layers that they were trained with.

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "hearing/beats/band.hpp"
#include "hearing/beats/bar_network.hpp"
#include "hearing/beats/beat_network.hpp"
#include "hearing/harmony/harmony_network.hpp"
#include "hearing/pitch/network/note_network.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {
namespace {

/// What reference.py answers, to be compared piece by piece.
class Reference {
public:
    Reference(std::string_view network, std::span<const float> input) {
        const Sandbox box;
        box.write("input", {reinterpret_cast<const char*>(input.data()), input.size_bytes()});
        const std::string bytes = box.must(
            fmt::format(R"(/usr/bin/python3 "$SRC"/tests/hearing/networks/reference.py {} <input)", network));
        values_.resize(bytes.size() / sizeof(float));
        std::memcpy(values_.data(), bytes.data(), values_.size() * sizeof(float));
    }

    static bool can_run() { return Sandbox().run("/usr/bin/python3 -c 'import scipy, mido'").status == 0; }

    /// The largest difference from the next values.
    float distance(std::span<const float> values) {
        REQUIRE(used_ + values.size() <= values_.size());
        float largest = 0;
        for (const float value : values) {
            const float difference = std::abs(value - values_[used_++]);
            if (std::isnan(difference)) return difference;
            largest = std::max(largest, difference);
        }
        return largest;
    }
    [[nodiscard]] bool is_used_up() const { return used_ == values_.size(); }

private:
    std::vector<float> values_;
    std::size_t used_ = 0;
};

void append(std::vector<float>& to, std::span<const float> values) {
    to.insert(to.end(), values.begin(), values.end());
}

void append(std::vector<float>& to, const BeatEvidence& evidence) {
    append(to, evidence.phase);
    append(to, evidence.place);
    append(to, evidence.period);
}

/// The hiss keeps every band above the rounding errors.
Signal band_with_hiss(Hz rate) {
    Signal sound = play({}, beat_times(113, Seconds{6}), rate);
    sound.resize(static_cast<std::size_t>(6 * rate.value));
    return mix({sound, noise(0.003, Seconds{6}, 2, rate)});
}

}  // namespace

TEST_CASE("the beat network's features and outputs are those of its training") {
    if (!Reference::can_run()) SKIP_TEST("SciPy or Mido is not installed");
    constexpr Hz kRate{22'050};
    const Signal sound = band_with_hiss(kRate);
    BeatFeatures features(kRate);
    BeatNetwork network;
    BeatEvidence evidence{};
    std::vector<float> heard;
    std::vector<float> early;
    std::vector<float> late;
    Samples rest = sound;
    while (const BeatFeatures::Frame* const frame = features.take(rest)) {
        append(heard, *frame);
        network.hear(*frame);
        network.judge_newest(evidence);
        append(early, evidence);
        if (network.reconsider(evidence)) append(late, evidence);
    }
    for (std::int64_t i = 0; i < BeatNetwork::kDelay; ++i) {
        if (network.reconsider(evidence)) append(late, evidence);
    }
    Reference python("beats", sound);
    CHECK(python.distance(heard) < 0.002);
    CHECK(python.distance(early) < 0.001);
    CHECK(python.distance(late) < 0.001);
    CHECK(python.is_used_up());
}

TEST_CASE("the bar network's outputs are those of its training, whatever it judged before") {
    if (!Reference::can_run()) SKIP_TEST("SciPy or Mido is not installed");
    Random random(5);
    std::vector<BarFeatures::Row> rows(40);
    std::vector<float> input;
    for (BarFeatures::Row& row : rows) {
        for (float& value : row) value = static_cast<float>(random.uniform(0, 0.6));
        if (input.size() < 29 * row.size()) append(input, row);
    }
    BarNetwork network;
    std::vector<float> odds(rows.size());
    network.judge(rows, odds);
    odds.resize(29);
    network.judge(std::span(rows).first(odds.size()), odds);
    Reference python("bars", input);
    CHECK(python.distance(odds) < 0.001);
    CHECK(python.is_used_up());
}

TEST_CASE("the harmony network's features and outputs are those of its training") {
    if (!Reference::can_run()) SKIP_TEST("SciPy or Mido is not installed");
    constexpr Hz kRate{8000};
    constexpr std::size_t kHop = 800;
    const Signal sound = band_with_hiss(kRate);
    SemitoneSpectrum spectrum(kRate);
    Signal padded(sound.size() + spectrum.window_length());
    std::copy(sound.begin(), sound.end(), &padded[spectrum.window_length() / 2]);
    HarmonyNetwork network;
    std::vector<float> spectra;
    std::vector<float> logits;
    for (std::size_t first = 0; first < sound.size(); first += kHop) {
        spectrum.analyse(Samples(padded).subspan(first, spectrum.window_length()), Cents{20});
        append(spectra, spectrum.peaks());
        append(spectra, spectrum.bands());
        network.hear(spectrum);
        for (std::size_t i = 0; i < kPitchClasses * HarmonyNetwork::output_count; ++i)
            logits.push_back(
                network.logit(i % HarmonyNetwork::output_count, i / HarmonyNetwork::output_count));
    }
    Reference python("harmony", sound);
    CHECK(python.distance(spectra) < 1e-4);
    CHECK(python.distance(logits) < 0.02);
    CHECK(python.is_used_up());
}

TEST_CASE("the note network's outputs are those of its training, at any tuning") {
    if (!Reference::can_run()) SKIP_TEST("SciPy or Mido is not installed");
    Random random(3);
    std::vector<NoteFeatures::Planes> ticks(48);
    std::vector<float> input;
    for (NoteFeatures::Planes& planes : ticks) {
        for (NoteFeatures::Row& row : planes) {
            for (float& value : row) value = static_cast<float>(random.uniform(0, 0.6));
            append(input, row);
        }
    }
    Reference python("notes", input);
    for (const int shift : {-3, 0, 1}) {
        NoteNetwork network;
        network.set_tuning(Cents{100.0 * shift / NoteFeatures::kBinsPerKey});
        KeyOdds odds;
        for (const NoteFeatures::Planes& planes : ticks) odds = network.hear(planes);
        CHECK(python.distance(odds.sounds) < 0.002);
        CHECK(python.distance(odds.starts) < 0.002);
    }
    CHECK(python.is_used_up());
}

}  // namespace conchordal::test
