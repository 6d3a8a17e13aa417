#include "piece/views/ecosystem_view.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/notes.hpp"
#include "piece/views/bar_marks.hpp"
#include "system/progress.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

constexpr double kKeyStep = 0.1;
constexpr double kTempoStep = 4;  // beats in a minute
constexpr int kVoiceWidth = 26;
constexpr int kMostErrorRows = 4;
constexpr Seconds kLastState{0.1};  // no state comes after the end of a piece
constexpr Colour kAlarm = Colour::hex(0xFF7B72);
constexpr CellStyle kMuted{theme::kMutedText};

double nudged(double value, int steps) noexcept {
    return std::clamp(std::round(100 * (value + steps * kKeyStep)) / 100, 0.0, 1.0);
}

std::size_t character_end(std::string_view text, std::size_t start) {
    do ++start;
    while (start < text.size() && (text[start] & 0xC0) == 0x80);
    return start;
}

/// The start of UTF-8 text, of at most `count` characters.
std::string_view first_characters(std::string_view text, int count) {
    std::size_t end = 0;
    for (; count > 0 && end < text.size(); --count) end = character_end(text, end);
    return text.substr(0, end);
}

std::vector<std::string_view> wrap(std::string_view text, int width) {
    std::vector<std::string_view> lines;
    while (!text.empty()) {
        std::string_view line = first_characters(text, std::max(width, 1));
        const std::size_t space = line.rfind(' ');
        if (line.size() < text.size() && space != std::string_view::npos) line = line.substr(0, space + 1);
        lines.push_back(line);
        text.remove_prefix(line.size());
    }
    return lines;
}

void draw_role_controls(Screen& screen, int row, const ViewState& state, double tension) {
    const int width = std::clamp(screen.columns() - 60, 0, 20);
    int column = screen.text(1, row, fmt::format("tension {:.2f} ", tension));
    screen.bar(column, row, width, tension, theme::kAccent);
    column = screen.text(column + width + 2, row, fmt::format("{:.0f} BPM  ", state.bpm));
    column = screen.text(column, row, fmt::format("bar {}.{}  ", state.beat.bar, state.beat.beat), kMuted);
    screen.text(column, row, chord_name(state.beat), {theme::kAccent, true});
}

void draw_controls(Screen& screen, int row, const ViewState& state) {
    if (state.tension) return draw_role_controls(screen, row, state, *state.tension);
    const int width = std::clamp((screen.columns() - 60) / 2, 0, 20);
    int column = screen.text(1, row, fmt::format("mirror {:.2f} ", state.mirror_weight));
    if (width > 0) {
        column = screen.text(column, row, " major ", kMuted);
        for (int i = 0; i <= width; ++i) screen.put(column + i, row, U'─', {theme::kFrame});
        screen.put(column + static_cast<int>(std::lround(state.mirror_weight * width)), row, U'◆',
                   {theme::kAccent});
        column = screen.text(column + width + 1, row, " minor   ", kMuted);
    }
    column = screen.text(column + 1, row, fmt::format("vitality {:.2f}  ", state.vitality));
    screen.bar(column, row, width, state.vitality, theme::kAccent);
}

/// Each band's rate and strength. Its lamp is lit for the first part of each cycle.
void draw_bands(Screen& screen, int row, const ViewState& view) {
    const int width = screen.columns() / static_cast<int>(kBandCount);
    if (width < 16) return;
    for (std::size_t band = 0; band < kBandCount; ++band) {
        const BandState& state = view.bands[band];
        const int left = 1 + static_cast<int>(band) * width;
        const bool lit = state.strength > 0.05 && state.beats - std::floor(state.beats) < 0.3;
        screen.put(left, row, lit ? U'●' : U'○', {lit ? theme::kAccent : theme::kFrame});
        const int column = screen.text(
            left + 2, row, fmt::format("{} {:.1f} Hz ", kBands[band].name, state.rate.value), kMuted);
        screen.bar(column, row, std::min(10, left + width - column - 2), state.strength, theme::kMutedText);
    }
}

/// The living voices, oldest first, each with its note, its cents and its energy.
void draw_roster(Screen& screen, int top, int rows, const ViewState& state,
                 const std::vector<std::string>& tags) {
    const int across = std::max(1, screen.columns() / kVoiceWidth);
    const int width = screen.columns() / across;
    const auto places = static_cast<std::size_t>(across) * static_cast<std::size_t>(rows);
    std::size_t count = 0;
    for (const VoiceState& voice : state.voices()) {
        if (!voice.alive || count == places) continue;
        const int left = 1 + static_cast<int>(count) / rows * width;
        const int row = top + static_cast<int>(count) % rows;
        if (++count == places && state.living > places) {
            screen.text(left, row, fmt::format("and {} more", state.living - places + 1), kMuted);
            continue;
        }
        const Colour colour = category_colour(voice.tag);
        const double note = to_midi(voice.pitch);
        if (voice.tag < tags.size()) screen.text(left, row, first_characters(tags[voice.tag], 8), {colour});
        screen.text(left + 9, row, note_name(voice.pitch));
        screen.text(left + 13, row, fmt::format("{:+3}c", std::lround(100 * (note - std::round(note)))),
                    kMuted);
        screen.bar(left + 18, row, 6, voice.energy, colour);
    }
}

}  // namespace

void EcosystemView::draw(Screen& screen) {
    const ViewState& state = view_states_.read();
    panel_.remember(state);
    const std::lock_guard lock(take_info_mutex_);
    int bottom = screen.rows() - draw_news(screen, state);
    if (bottom >= 1) draw_heading(screen, state);
    if (bottom >= 2) draw_controls(screen, 1, state);
    if (bottom >= 14) {
        const int rows = bottom / 5;
        draw_roster(screen, bottom - rows, rows, state, take_info_.tags);
        bottom -= rows + 1;
        draw_bands(screen, bottom, state);
    }
    panel_.draw(screen, 2, bottom - 2, state);
}

void EcosystemView::draw_heading(Screen& screen, const ViewState& state) const {
    const int column = screen.text(1, 0, title_, {.bold = true});
    const Scene* present = nullptr;
    for (const Scene& scene : take_info_.scenes) {
        if (scene.at <= state.time && (present == nullptr || scene.at >= present->at)) present = &scene;
    }
    if (present != nullptr) screen.text(column + 2, 0, present->name, {theme::kAccent});
    const std::string count = fmt::format("  {} voice{} ", state.living, state.living == 1 ? "" : "s");
    screen.text(screen.columns() - static_cast<int>(count.size()), 0, count, kMuted);
}

int EcosystemView::draw_news(Screen& screen, const ViewState& state) const {
    if (!watching_) return 0;
    std::vector<std::string_view> lines = wrap(take_info_.error, screen.columns() - 2);
    lines.resize(std::min<std::size_t>(lines.size(), kMostErrorRows));
    const int rows = std::min(screen.rows(), static_cast<int>(lines.size()) + 1);
    int row = screen.rows() - rows;
    for (const std::string_view line : lines) screen.text(1, row++, line, {kAlarm, true});

    const bool over = take_info_.length && state.time + kLastState >= *take_info_.length;
    const std::string_view news = over            ? "ended: save the file, or press r"
                                  : lines.empty() ? "watching for a save"
                                                  : "still playing the last good version";
    std::string clock = clock_text(over ? *take_info_.length : state.time);
    if (take_info_.length) clock += " / " + clock_text(*take_info_.length);
    screen.text(1, row, fmt::format("take {}  {}  {}", take_info_.takes, clock, news), kMuted);
    return rows;
}

void EcosystemView::press(KeyCode key) {
    if (has_roles_ && (key == kKeyDown || key == kKeyUp)) key = key == kKeyUp ? KeyCode{'T'} : KeyCode{'t'};
    if (has_roles_ && (key == kKeyLeft || key == kKeyRight))
        key = key == kKeyRight ? KeyCode{'B'} : KeyCode{'b'};
    if (key == 't' || key == 'T') nudges_.push({.tension = key == 'T' ? 1 : -1});
    if (key == 'b' || key == 'B') nudges_.push({.tempo = key == 'B' ? 1 : -1});
    if (key == 'm' || key == kKeyLeft) nudges_.push({.mirror = -1});
    if (key == 'M' || key == kKeyRight) nudges_.push({.mirror = 1});
    if (key == 'v' || key == kKeyDown) nudges_.push({.vitality = -1});
    if (key == 'V' || key == kKeyUp) nudges_.push({.vitality = 1});
    if (key == 'r') restart_ = true;
}

std::string EcosystemView::key_help() const {
    return fmt::format("{}{}", has_roles_ ? "↓↑ t/T tension  ←→ b/B tempo" : "←→ m/M mirror  ↓↑ v/V vitality",
                       watching_ ? "  r restart" : "");
}

void EcosystemView::apply_keys(Timeline& timeline) noexcept {
    double mirror_weight = timeline.conditions().physics.mirror_weight;
    double vitality = timeline.conditions().rhythm.vitality;
    double bpm = timeline.conditions().direction.bpm;
    while (const std::optional<Nudge> nudge = nudges_.pop()) {
        const double shift = timeline.conditions().direction.tension_shift + nudge->tension * kKeyStep;
        timeline.set_tension_shift(std::clamp(shift, -1.0, 1.0));
        if (nudge->tempo != 0)
            timeline.set_bpm(
                bpm = std::clamp(std::round(bpm) + nudge->tempo * kTempoStep, kTempos.min, kTempos.max));
        if (nudge->mirror != 0)
            timeline.set_mirror_weight(mirror_weight = nudged(mirror_weight, nudge->mirror));
        if (nudge->vitality != 0) timeline.set_vitality(vitality = nudged(vitality, nudge->vitality));
    }
}

void EcosystemView::introduce(const Scenario& scenario, std::optional<Seconds> length) {
    const std::lock_guard lock(take_info_mutex_);
    take_info_.tags = scenario.tags();
    has_roles_ = scenario.has_roles();
    take_info_.scenes = scenario.scenes;
    take_info_.length = length;
    ++take_info_.takes;
}

void EcosystemView::show_error(std::string message) {
    const std::lock_guard lock(take_info_mutex_);
    take_info_.error = std::move(message);
}

}  // namespace conchordal
