#include "hearing/consonance/views/analysis_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/notes.hpp"
#include "graphics/plot/axes.hpp"
#include "hearing/views/colours.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kColumns = 1600;
constexpr double kShownDecibels = 70;
constexpr std::size_t kSounds = 3;
constexpr std::size_t kNamedWells = 8;

void draw_scores(Canvas& canvas, const Panel& panel, const TimeImage& scores) {
    const std::array<LegendEntry, 3> entries{{{"roughness", theme::kRoughness},
                                              {"harmonicity", theme::kHarmonicity},
                                              {"consonance", theme::kAccent}}};
    panel.axes("Scores");
    panel.legend(entries);
    const Canvas::Clip clip = panel.clip();
    const auto stride = static_cast<double>(scores.frames_per_column());
    for (std::size_t score = 0; score < entries.size(); ++score) {
        std::vector<Point> points;
        for (std::size_t column = 0; column < scores.columns(); ++column) {
            const double sounding = scores.at(column, kSounds);
            points.push_back(
                panel.at(kHearingHop.value * (static_cast<double>(column) * stride + (stride - 1) / 2),
                         sounding > 0 ? scores.at(column, score) / sounding
                                      : std::numeric_limits<double>::quiet_NaN()));
        }
        canvas.polyline(points, {entries[score].colour, score + 1 == entries.size() ? 1.8 : 1.1});
    }
}

void name_wells(Canvas& canvas, const Panel& panel, const std::vector<Well>& wells) {
    constexpr double kLineHeight = 14;
    std::vector<double> taken;
    for (const Well& well : wells) {
        const double y = panel.y(well.hz.value);
        if (std::any_of(taken.begin(), taken.end(),
                        [y](double other) { return std::abs(other - y) < kLineHeight; }))
            continue;
        taken.push_back(y);
        const double right = panel.box().right();
        canvas.fill({right - 36, y - kLineHeight / 2, 36, kLineHeight}, theme::kBackground.faded(0.75));
        canvas.text({right - 4, y}, note_name(well.hz),
                    {.size = 11, .colour = theme::kAccent, .align = Align::right});
    }
}

std::string subheading_of(const AnalysisSummary& summary) {
    if (!summary.consonance || !summary.harmonicity || !summary.roughness) return "Nothing sounds";
    std::string text =
        fmt::format("Mean consonance {:.2f}, harmonicity {:.2f}, roughness {:.2f}", summary.consonance->mean,
                    summary.harmonicity->mean, summary.roughness->mean);
    if (summary.beat.tempo_bpm && summary.beat.metre) {
        text += fmt::format("; {:.1f} BPM in {}, confidence {:.2f}", *summary.beat.tempo_bpm,
                            summary.beat.metre->name(), summary.beat.confidence);
    } else if (summary.pulse) {
        text += fmt::format("; a pulse of {:.2f} Hz", summary.pulse->value);
    }
    return text;
}

}  // namespace

AnalysisPlot::AnalysisPlot(const Log2Space& space)
    : space_(space),
      spectrum_(space.size(), TimeImage::Merge::max, kColumns),
      field_(space.size(), TimeImage::Merge::mean, kColumns),
      scores_(kSounds + 1, TimeImage::Merge::mean, kColumns / 2),
      decibels_(space.size()) {}

void AnalysisPlot::add(const AnalysisFrame& moment) {
    const LandscapeFrame& frame = moment.landscape;
    std::transform(frame.spectrum.begin(), frame.spectrum.end(), decibels_.begin(),
                   [](float amplitude) { return 20 * std::log10(std::max(amplitude, 1e-9F)); });
    spectrum_.add(decibels_);
    field_.add(frame.consonance);
    const Scores scores = moment.scores.value_or(Scores{});
    scores_.add(std::array{static_cast<float>(scores.roughness), static_cast<float>(scores.harmonicity),
                           static_cast<float>(scores.consonance), moment.scores ? 1.0F : 0.0F});
}

std::string AnalysisPlot::draw(std::string_view heading, const AnalysisSummary& summary, Seconds origin,
                               ImageFormat format) const {
    Canvas canvas(1400, 1000, format);
    const std::vector<Rect> boxes = lay_out_page(canvas, heading, subheading_of(summary), {3, 1.1, 3, 1.7});
    const Axis time = Axis::time(Seconds{0}, kHearingHop * static_cast<double>(spectrum_.frames()), origin);
    const Axis pitch = Axis::pitch(space_.lowest(), space_.highest());

    const double loudest = std::max(std::ceil(spectrum_.quantile(1)), -60.0F);
    const Panel spectrum(canvas, boxes[0], time.unlabelled(), pitch);
    spectrum.field(spectrum_, kHearingHop, space_, ColourMap::ember, loudest - kShownDecibels, loudest);
    spectrum.axes("Spectrum");
    spectrum.colour_bar(ColourMap::ember,
                        Axis::decibels(Decibels{loudest - kShownDecibels}, Decibels{loudest}, "dBFS"));

    beats_.draw(canvas, boxes[1], time.unlabelled());

    const double deepest = std::max(field_.quantile(0.998), 0.05F);
    const Panel field(canvas, boxes[2], time.unlabelled(), pitch);
    field.field(field_, kHearingHop, space_, ColourMap::ocean, -deepest / 8, deepest);
    field.axes("Consonance field: where a new tone would fit");
    field.colour_bar(ColourMap::ocean, Axis::linear(-deepest / 8, deepest));
    name_wells(canvas, field, find_wells(summary.field, space_, kNamedWells));

    draw_scores(canvas, Panel(canvas, boxes[3], time, Axis::linear(0, 1.02)), scores_);
    return canvas.encode();
}

}  // namespace conchordal
