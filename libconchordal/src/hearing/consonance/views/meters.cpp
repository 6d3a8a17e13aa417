#include "hearing/consonance/views/meters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/notes.hpp"
#include "hearing/views/colours.hpp"

namespace conchordal {
namespace {

constexpr Colour kLoud = Colour::hex(0x7BE0A0);
constexpr double kMeterDecibels = 60;
constexpr int kMeterRows = 7;  // with the title and the wells
constexpr int kNarrowestForTwo = 64;

struct Meter {
    std::string_view label;
    double share = 0;
    std::string reading;
    Colour colour;
};

void draw_meters(Screen& screen, int left, int width, int label_width, const std::vector<Meter>& meters) {
    constexpr int kReadingWidth = 11;
    const int length = std::max(width - label_width - kReadingWidth - 1, 0);
    int row = 1;
    for (const Meter& meter : meters) {
        screen.text(left, row, meter.label, {theme::kMutedText});
        screen.bar(left + label_width, row, length, meter.share, meter.colour);
        screen.text(left + label_width + length + 1, row++, meter.reading);
    }
}

std::vector<Meter> score_meters(const Meters::Reading& reading) {
    const Scores scores = reading.scores.value_or(Scores{});
    const auto meter = [&](std::string_view label, double score, Colour colour) {
        return Meter{label, score, reading.scores ? fmt::format("{:.2f}", score) : "-", colour};
    };
    return {meter("consonance", scores.consonance, theme::kAccent),
            meter("harmonicity", scores.harmonicity, theme::kHarmonicity),
            meter("roughness", scores.roughness, theme::kRoughness),
            {"loudness", reading.loudness ? 1 + reading.loudness->value / kMeterDecibels : 0,
             reading.loudness ? fmt::format("{:.1f} LUFS", reading.loudness->value) : "-", kLoud}};
}

std::vector<Meter> rhythm_meters(const Meters::Reading& reading) {
    std::vector<Meter> meters;
    for (std::size_t i = 0; i < kBandCount; ++i) {
        const BandSummary& band = reading.bands[i];
        meters.push_back({kBands[i].name, band.strength,
                          band.rate ? fmt::format("{:.2f} Hz", band.rate->value) : "-", theme::kBeats});
    }
    return meters;
}

std::string totals_of(const Meters::Reading& reading) {
    std::string text;
    if (const std::optional<Beat>& next = reading.coming_beat;
        next && next->confidence >= kLeastBeatConfidence) {
        text +=
            fmt::format("  beat {} of {} at {:.0f} bpm", next->number == 1 ? next->meter : next->number - 1,
                        next->meter, 60 / next->period.value);
    } else if (reading.pulse) {
        text += fmt::format("  pulse {:.0f} bpm", 60 * reading.pulse->value);
    }
    if (reading.levels.true_peak) text += fmt::format("  peak {:.1f} dBTP", reading.levels.true_peak->value);
    if (reading.levels.clipped_samples > 0)
        text += fmt::format("  {} clipped", reading.levels.clipped_samples);
    return text + " ";
}

/// A bar per column, as high as `share_of` the largest value among its bins.
template <class Share>
void draw_profile(Screen& screen, int top, int rows, std::string_view label, const std::vector<float>& values,
                  const Log2Space& space, const Share& share_of) {
    const auto columns = static_cast<std::size_t>(screen.columns());
    for (std::size_t column = 0; column < columns && !values.empty(); ++column) {
        const std::size_t first = column * values.size() / columns;
        const std::size_t end = std::max(first + 1, (column + 1) * values.size() / columns);
        const float* const best = std::max_element(values.data() + first, values.data() + end);
        const Colour colour =
            pitch_class_colour(to_midi(space.hz(static_cast<double>(best - values.data()))));
        screen.upright_bar(static_cast<int>(column), top + rows - 1, rows - 1, share_of(*best), colour);
    }
    screen.text(1, top, label, {theme::kMutedText});
}

void draw_octaves(Screen& screen, int row, const Log2Space& space) {
    int free_from = 0;
    for (int note = 0; from_midi(note) < space.highest(); note += 12) {
        const double bin = space.bin(from_midi(note));
        const auto column = static_cast<int>(bin / static_cast<double>(space.size()) * screen.columns());
        if (bin < 0 || column < free_from || column + 3 > screen.columns()) continue;
        free_from = screen.text(column, row, note_name(from_midi(note)), {theme::kMutedText}) + 1;
    }
}

void draw_wells(Screen& screen, int row, const Meters::Reading& reading, const Log2Space& space) {
    constexpr std::size_t kShownWells = 8;
    int column = screen.text(1, row, "wells       ", {theme::kMutedText});
    for (const Well& well : find_wells(reading.field, space, reading.scores ? kShownWells : 0)) {
        const double note = to_midi(well.hz);
        const std::string name = fmt::format(
            "{:<8}", fmt::format("{}{:+}", note_name(well.hz), std::lround(100 * (note - std::round(note)))));
        if (column + std::ssize(name) > screen.columns()) break;
        column = screen.text(column, row, name, {pitch_class_colour(note)});
    }
}

}  // namespace

Meters::Meters(std::string title, const Log2Space& space) : title_(std::move(title)), space_(space) {}

void Meters::show(const AnalysisFrame& moment, const LevelMeter& meter, const BeatTracker& beats) {
    if (!latest_.wanted()) return;
    Reading& reading = latest_.draft();
    reading.levels = meter.levels();
    reading.loudness = meter.momentary_loudness();
    reading.scores = moment.scores;
    for (std::size_t i = 0; i < kBandCount; ++i) reading.bands[i] = summary_of(moment.rhythms.bands()[i]);
    reading.pulse = moment.rhythms.pulse();
    reading.coming_beat = beats.next_after(moment.t);
    reading.spectrum = moment.landscape.spectrum;
    reading.field = moment.landscape.consonance;
    latest_.publish();
}

void Meters::press(KeyCode key) {
    if (key == ' ') held_ = !held_;
}

std::string Meters::key_help() const {
    return held_ ? "space go on" : "space hold the picture";
}

void Meters::draw(Screen& screen) {
    if (!held_) shown_ = latest_.read();
    const int width = screen.columns();
    const int title_end = screen.text(1, 0, title_, {.bold = true});
    const std::string totals = totals_of(shown_);
    const int totals_start = width - static_cast<int>(totals.size());
    if (totals_start >= std::min(title_end, width / 3)) screen.text(totals_start, 0, totals);

    const int split = width >= kNarrowestForTwo ? width * 3 / 5 : width;
    draw_meters(screen, 1, split - 1, 12, score_meters(shown_));
    if (split < width) draw_meters(screen, split + 1, width - split, 6, rhythm_meters(shown_));
    draw_wells(screen, kMeterRows - 2, shown_, space_);

    const int rows = (screen.rows() - kMeterRows - 1) / 2;
    if (rows < 2) return;
    const auto largest_of = [](const std::vector<float>& values, float least) {
        return values.empty() ? least : std::max(*std::max_element(values.begin(), values.end()), least);
    };
    const float loudest = largest_of(shown_.spectrum, 0.01F);
    draw_profile(screen, kMeterRows, rows, "spectrum", shown_.spectrum, space_, [loudest](float amplitude) {
        return 1 + to_decibels(std::max(amplitude / loudest, 1e-6F)).value / kMeterDecibels;
    });
    draw_octaves(screen, kMeterRows + rows, space_);
    const float deepest = largest_of(shown_.field, 0.2F);
    draw_profile(screen, kMeterRows + rows + 1, rows, "where a new tone would fit", shown_.field, space_,
                 [deepest](float consonance) { return consonance / deepest; });
}

}  // namespace conchordal
