#include "piece/views/landscape_panel.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/notes.hpp"

namespace conchordal {
namespace {

constexpr Seconds kMoment{0.25};  // one row of dots
constexpr std::size_t kMostMoments = 160;
constexpr int kLeastSpan = 36;
constexpr float kQuietest = 1e-3F;
constexpr double kDeepestRoughness = 0.2;
constexpr Colour kRough = Colour::hex(0xE0605A);

/// The most and the least consonance between two notes.
std::pair<float, float> extremes(const ViewState& state, double from, double to) {
    const auto point = [&](double note) {
        const double exact = (note - to_midi(state.lowest)) / 12 * state.points_per_octave;
        return std::lround(std::clamp(exact, -1.0, static_cast<double>(state.points)));
    };
    const long first = point(from);
    const long end = std::min(std::max(point(to), first + 1), static_cast<long>(state.points));
    if (first < 0 || first >= end) return {0, 0};
    const auto [least, most] =
        std::minmax_element(state.consonance.begin() + first, state.consonance.begin() + end);
    return {*most, *least};
}

}  // namespace

void LandscapePanel::remember(const ViewState& state) {
    const auto number = static_cast<std::int64_t>(state.time / kMoment);
    if (!moments_.empty() && number < moments_.front().number) moments_.clear();  // a new take
    if (moments_.empty() || number > moments_.front().number) moments_.push_front({number, {}});
    if (moments_.size() > kMostMoments) moments_.pop_back();

    // A note that is over within the moment stays in it.
    std::vector<Step>& steps = moments_.front().steps;
    for (const VoiceState& voice : state.voices()) {
        if (voice.level < kQuietest) continue;
        auto step = std::partition_point(steps.begin(), steps.end(),
                                         [&](const Step& earlier) { return earlier.id < voice.id; });
        if (step == steps.end() || step->id != voice.id) step = steps.insert(step, Step{});
        *step = {voice.id, voice.tag, to_midi(voice.pitch)};
    }
    choose_octaves();
}

void LandscapePanel::choose_octaves() {
    double low = 1000;
    double high = -1000;
    for (const AnalysisFrame& moment : moments_) {
        for (const Step& step : moment.steps) {
            low = std::min(low, step.note);
            high = std::max(high, step.note);
        }
    }
    if (low > high) return;
    low_note_ = 12 * static_cast<int>(std::floor((low + 0.5) / 12));
    high_note_ = 12 * static_cast<int>(std::ceil((high - 0.5) / 12));
    for (bool upward = true; high_note_ - low_note_ < kLeastSpan; upward = !upward) {
        high_note_ += upward ? 12 : 0;
        low_note_ -= upward ? 0 : 12;
    }
}

double LandscapePanel::place(double note, const Screen& screen) const noexcept {
    // A semitone to spare at each end.
    return (note - low_note_ + 1) / (high_note_ - low_note_ + 2) * screen.columns();
}

void LandscapePanel::draw(Screen& screen, int top, int height, const ViewState& state) const {
    if (height < 3) return;
    const int depth = height >= 24 ? 2 : height >= 8 ? 1 : 0;
    const int field = std::max(1, (height - 2 - depth) * 2 / 5);
    const int paths = height - 2 - depth - field;
    draw_paths(screen, top, paths);
    draw_voices(screen, top + paths, state);
    draw_field(screen, top + paths + field, field, depth, state);
    draw_notes(screen, top + height - 1);
}

void LandscapePanel::draw_paths(Screen& screen, int top, int height) const {
    for (std::size_t age = moments_.size(); age-- > 0;) {
        const std::int64_t rise = moments_.front().number - moments_[age].number;
        if (rise >= std::int64_t{4} * height) continue;
        const double y = 4.0 * (top + height) - 0.5 - static_cast<double>(rise);
        const double dimming = 0.6 * static_cast<double>(rise) / (4.0 * height);
        const std::span<const Step> before = age + 1 < moments_.size()
                                                 ? std::span<const Step>(moments_[age + 1].steps)
                                                 : std::span<const Step>();
        auto earlier = before.begin();
        for (const Step& step : moments_[age].steps) {
            while (earlier != before.end() && earlier->id < step.id) ++earlier;
            const double from = earlier != before.end() && earlier->id == step.id ? earlier->note : step.note;
            screen.line(2 * place(from, screen), y, 2 * place(step.note, screen), y,
                        blend(category_colour(step.tag), theme::kFrame, dimming));
        }
    }
}

void LandscapePanel::draw_voices(Screen& screen, int row, const ViewState& state) const {
    for (const VoiceState& voice : state.voices()) {
        const char32_t glyph = !voice.alive              ? U'×'
                               : !voice.audible          ? U'◇'
                               : voice.level < kQuietest ? U'○'
                                                         : U'●';
        screen.put(static_cast<int>(std::floor(place(to_midi(voice.pitch), screen))), row, glyph,
                   {category_colour(voice.tag)});
    }
}

void LandscapePanel::draw_field(Screen& screen, int floor_row, int height, int depth,
                                const ViewState& state) const {
    const double width = (high_note_ - low_note_ + 2.0) / screen.columns();
    for (int column = 0; column < screen.columns(); ++column) {
        const double note = low_note_ - 1 + column * width;
        const auto [most, least] = extremes(state, note, note + width);
        screen.put(column, floor_row, U'_', {theme::kFrame});
        screen.upright_bar(column, floor_row, height, most, map_colour(ColourMap::ocean, 0.45 + 0.55 * most));
        const double roughness = std::min(1.0, -least / kDeepestRoughness);
        for (int y = 0; y < std::lround(roughness * 4 * depth); ++y) {
            for (const int x : {2 * column, 2 * column + 1}) screen.dot(x, 4 * (floor_row + 1) + y, kRough);
        }
    }
}

void LandscapePanel::draw_notes(Screen& screen, int row) const {
    const double per_semitone = place(1, screen) - place(0, screen);
    const std::string_view named = per_semitone >= 1.9 ? "CDEFGAB" : per_semitone >= 1 ? "CEG" : "C";
    int free_from = 0;
    for (int note = low_note_; note <= high_note_; ++note) {
        const std::string_view name = pitch_class_name(note);
        if (name.size() > 1 || named.find(name) == std::string_view::npos) continue;
        const bool is_c = name == "C";
        const std::string label = is_c ? note_name(from_midi(note)) : std::string(name);
        const int column = std::min(static_cast<int>(place(note, screen)),
                                    screen.columns() - static_cast<int>(label.size()));
        if (column < free_from) continue;
        free_from = 1 + screen.text(column, row, label, is_c ? CellStyle{} : CellStyle{theme::kMutedText});
    }
}

}  // namespace conchordal
