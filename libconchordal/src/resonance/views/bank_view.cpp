#include "resonance/views/bank_view.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/notes.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostKnobs = 8;
constexpr double kMeterDecibels = 72;
constexpr int kTopRows = 3;  // the heading, the knobs and the names of the loudest resonances
/// A larger bank is sampled, so that looking at it never costs the sound a block.
constexpr std::size_t kMostWatched = 8192;

double height_of(double amplitude) {
    return std::clamp(1 + to_decibels(std::max(amplitude, 1e-9)).value / kMeterDecibels, 0.0, 1.0);
}

}  // namespace

BankView::BankView(Instrument& instrument, std::string heading, Hz rate)
    : instrument_(instrument),
      heading_(std::move(heading)),
      strikes_(instrument.controls().excite == Excitation::impulse),
      lowest_(110),
      highest_(1760),
      states_(State{{}, std::vector<double>(kMostKnobs), 0}) {
    const InstrumentSettings& settings = instrument.controls();
    if (const Resonator* resonator = instrument.resonator()) {
        for (const Resonance& resonance : resonator->bank()) {
            lowest_ = std::min(lowest_, std::max(resonance.hz / 1.1, Hz{20}));
            highest_ = std::max(highest_, std::min(resonance.hz * 1.1, rate / 2));
        }
        const std::size_t count = resonator->bank().size();
        heading_ += fmt::format(" · {} resonance{}", count, count == 1 ? "" : "s");
        add_knob('m', "mix", "mix", 0.05);
        add_knob('g', "gain", "gain", 1);
        if (settings.recipe.model == Model::morph && !settings.recipe.is_filtered())
            add_knob('o', "morph", "morph", 0.02);
    }
    if (settings.excite == Excitation::spiral) {
        add_knob('s', "shape", "spiral.shape", 0.05);
        add_knob('c', "complexity", "spiral.complexity", 0.05);
    }
    if (settings.stages.delay) add_knob('d', "delay", "delay.mix", 0.05);
    if (settings.stages.reverb) add_knob('r', "reverb", "reverb.mix", 0.05);
    watch({});
}

void BankView::add_knob(char key, std::string_view name, const std::string& setting, double step) {
    const Parameter parameter = ramp_target(instrument_.controls(), setting);
    knobs_.push_back({key, name, parameter.field, parameter.range, step, parameter.unit});
}

void BankView::apply_keys() noexcept {
    while (const std::optional<KeyCode> key = keys_.pop()) {
        if (*key == ' ' && strikes_) instrument_.strike();
        for (const Knob& knob : knobs_) {
            const int turn = *key == knob.key ? -1 : *key == knob.key - 'a' + 'A' ? 1 : 0;
            if (turn == 0) continue;
            instrument_.take_over(*knob.field,
                                  std::clamp(*knob.field + turn * knob.step, knob.range.min, knob.range.max));
        }
    }
}

double BankView::place_of(Hz pitch) const noexcept {
    return std::log(pitch / lowest_) / std::log(highest_ / lowest_);
}

void BankView::watch(Block output) noexcept {
    for (std::size_t i = 0; i < output.frames(); ++i)
        peak_ = std::max({peak_, std::abs(output.left[i]), std::abs(output.right[i])});
    if (!states_.wanted()) return;

    State& state = states_.draft();
    state.peak = std::exchange(peak_, 0.0F);
    for (std::size_t i = 0; i < knobs_.size(); ++i) state.knobs[i] = *knobs_[i].field;
    state.bins = {};
    if (const Resonator* resonator = instrument_.resonator()) {
        const std::span<const Resonance> bank = resonator->bank();
        for (std::size_t index = 0; index < bank.size(); index += 1 + bank.size() / kMostWatched) {
            const double place = place_of(bank[index].hz);
            if (place < 0 || place >= 1) continue;
            Bin& bin = state.bins[static_cast<std::size_t>(place * kBins)];
            const auto amplitude = static_cast<float>(resonator->amplitude(index));
            if (amplitude >= bin.amplitude) bin = {amplitude, static_cast<float>(bank[index].hz.value)};
        }
    }
    states_.publish();
}

std::string BankView::key_help() const {
    return std::string(strikes_ ? "space strike  " : "") +
           (knobs_.empty() ? "" : "a letter lowers, its capital raises");
}

void BankView::draw(Screen& screen) {
    const State& state = states_.read();
    draw_status(screen, state);
    if (instrument_.resonator() == nullptr || screen.rows() < kTopRows + 3) return;
    draw_bank(screen, state, screen.rows() - 2);
    draw_axis(screen, screen.rows() - 1);
}

void BankView::draw_status(Screen& screen, const State& state) const {
    constexpr int kMeterWidth = 12;
    const int end = screen.text(0, 0, heading_, {.colour = theme::kText, .bold = true});
    if (const int meter = screen.columns() - kMeterWidth - 8; meter > end + 1) {
        screen.bar(meter, 0, kMeterWidth, height_of(state.peak), theme::kAccent);
        const double level = to_decibels(std::max(double{state.peak}, 1e-9)).value;
        screen.text(meter + kMeterWidth, 0, level < -99 ? "  silent" : fmt::format("{:5.0f} dB", level),
                    {theme::kMutedText});
    }
    // With many knobs on a narrow screen, names are cut to their first letters.
    const bool roomy = screen.columns() >= 14 * static_cast<int>(knobs_.size()) + 4;
    int column = 0;
    for (std::size_t i = 0; i < knobs_.size(); ++i) {
        const Knob& knob = knobs_[i];
        const std::size_t letter = knob.name.find(knob.key);
        const std::string_view name =
            knob.name.substr(0, roomy || knob.name.size() <= 6 ? knob.name.size() : 4);
        column = screen.text(column, 1, name.substr(0, letter), {theme::kMutedText});
        column = screen.text(column, 1, name.substr(letter, 1),
                             {.colour = theme::kAccent, .bold = true, .reverse = !screen.has_colour()});
        column = screen.text(column, 1, name.substr(letter + 1), {theme::kMutedText});
        const double value = state.knobs[i];
        column = screen.text(
            column, 1,
            knob.unit.empty() ? fmt::format(" {:.2f}", value) : fmt::format(" {:+.0f}{}", value, knob.unit),
            {theme::kText});
        column += roomy ? 2 : 1;
    }
}

void BankView::draw_bank(Screen& screen, const State& state, int bottom) const {
    std::vector<Bin> columns(static_cast<std::size_t>(screen.columns()));
    for (std::size_t i = 0; i < kBins; ++i) {
        Bin& column = columns[i * columns.size() / kBins];
        if (state.bins[i].hz > 0 && state.bins[i].amplitude >= column.amplitude) column = state.bins[i];
    }
    const int height = bottom - kTopRows + 1;
    std::vector<int> ringing;
    for (int x = 0; x < screen.columns(); ++x) {
        const Bin& bin = columns[static_cast<std::size_t>(x)];
        if (bin.hz == 0) continue;
        const Colour colour = pitch_class_colour(to_midi(Hz{bin.hz}));
        screen.put(x, bottom, U'·', {colour});
        screen.upright_bar(x, bottom, height, height_of(bin.amplitude), colour);
        if (height_of(bin.amplitude) > 0.25) ringing.push_back(x);
    }

    const auto bin_at = [&columns](int x) { return columns[static_cast<std::size_t>(x)]; };
    std::stable_sort(ringing.begin(), ringing.end(),
                     [&](int a, int b) { return bin_at(a).amplitude > bin_at(b).amplitude; });
    std::vector<int> named;
    for (const int x : ringing) {
        if (named.size() == 6) break;
        if (std::any_of(named.begin(), named.end(), [x](int other) { return std::abs(other - x) < 5; }))
            continue;
        named.push_back(x);
        const std::string name = note_name(Hz{bin_at(x).hz});
        screen.text(std::clamp(x - 1, 0, std::max(0, screen.columns() - static_cast<int>(name.size()))),
                    kTopRows - 1, name, {pitch_class_colour(to_midi(Hz{bin_at(x).hz}))});
    }
}

void BankView::draw_axis(Screen& screen, int row) const {
    int free_from = 0;
    for (int note = 12; from_midi(note) < highest_; note += 12) {
        const auto x = static_cast<int>(std::floor(place_of(from_midi(note)) * screen.columns()));
        if (x < free_from) continue;
        free_from = 1 + screen.text(x, row, "└" + note_name(from_midi(note)), {theme::kMutedText});
    }
}

}  // namespace conchordal
