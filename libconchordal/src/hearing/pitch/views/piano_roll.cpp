#include "hearing/pitch/views/piano_roll.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/notes.hpp"
#include "music/spelling.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostNotesHeld = 20'000;
constexpr double kSpectrumRange = 42;  // decibels
constexpr Pen kBassPen{Colour::hex(0xFFFFFF), 2};
constexpr Pen kLeadPen{Colour::hex(0x5CFFE1), 2};
constexpr Pen kLeapPen{Colour::hex(0xFFFFFF).faded(0.4), 1};

std::string describe(std::span<const KeySpan> keys, std::optional<Cents> tuning, std::size_t notes) {
    std::string text = fmt::format("{} note{}", notes, notes == 1 ? "" : "s");
    constexpr std::size_t kMostKeysNamed = 3;
    for (std::size_t i = 0; i < std::min(keys.size(), kMostKeysNamed); ++i)
        text += (i == 0 ? " in " : ", then ") + key_name(keys[i].key);
    if (keys.size() > kMostKeysNamed) text += " and more";
    if (tuning) {
        text += fmt::format(", A4 = {:.1f} Hz", transpose(Hz{440}, *tuning).value);
    }
    return text;
}

double y_of(const Panel& panel, double pitch) {
    return panel.y(from_midi(pitch).value);
}

}  // namespace

PianoRoll::PianoRoll(const Log2Space& space, Seconds hop)
    : space_(space),
      hop_(hop),
      spectrum_(space.size(), TimeImage::Merge::max),
      bass_(1, TimeImage::Merge::max, 4096),
      lead_(1, TimeImage::Merge::max, 4096),
      calmness_(1) {}

void PianoRoll::add(const PitchFrame& frame) {
    if (spectrum_.frames() == 0) origin_ = frame.time;
    spectrum_.add(frame.raw_db);
    bass_.add(frame.bass ? static_cast<float>(frame.bass->midi) : 0);
    calmness_.add(frame.calmness);
}

void PianoRoll::add(const NoteEvent& note) {
    NoteEvent& kept = keys_[static_cast<std::size_t>(note.midi)].emplace_back(note);
    kept.onset -= origin_;
    kept.offset -= origin_;
    ++note_count_;
    if (++held_ < kMostNotesHeld) return;
    while (held_ > kMostNotesHeld / 2) merge_close_notes();
}

void PianoRoll::merge_close_notes() {
    merged_gap_ = 1.5 * merged_gap_;
    held_ = 0;
    for (std::vector<NoteEvent>& notes : keys_) {
        std::vector<NoteEvent> merged;
        for (const NoteEvent& note : notes) {
            if (merged.empty() || note.onset - merged.back().offset > merged_gap_) merged.push_back(note);
            merged.back().offset = note.offset;
        }
        held_ += merged.size();
        notes = std::move(merged);
    }
}

Axis PianoRoll::pitch_axis() const {
    if (held_ == 0) return Axis::pitch(space_.lowest(), space_.highest());
    const auto is_used = [](const std::vector<NoteEvent>& notes) { return !notes.empty(); };
    const auto lowest =
        static_cast<double>(std::find_if(keys_.begin(), keys_.end(), is_used) - keys_.begin());
    const auto highest =
        static_cast<double>(keys_.rend() - std::find_if(keys_.rbegin(), keys_.rend(), is_used) - 1);
    return Axis::pitch(from_midi(lowest - 3.5), from_midi(std::max(highest + 7.5, lowest + 26.5)));
}

void PianoRoll::draw_notes(Canvas& canvas, const Panel& panel, double tuning,
                           std::span<const KeySpan> keys) const {
    for (const std::vector<NoteEvent>& notes : keys_) {
        for (const NoteEvent& note : notes) {
            const double top = y_of(panel, note.midi + tuning + 0.46);
            const double height = y_of(panel, note.midi + tuning - 0.46) - top;
            const double left = panel.x(note.onset.value);
            const Rect box{left, top, std::max(panel.x(note.offset.value) - left, 1.0), height};
            canvas.fill(box, pitch_class_colour(note.midi));
            if (box.width > 4) canvas.outline(box, {theme::kBackground.faded(0.7)});
            const std::string name = pitch_name(pitch_of_key(note.midi), key_at(keys, note.onset));
            const TextStyle style{
                .size = std::min(0.9 * height, 12.0), .colour = theme::kBackground, .bold = true};
            if (style.size >= 7 && canvas.text_width(name, style) + 5 < box.width) {
                canvas.text({left + 3, top + height / 2}, name, style);
            }
        }
    }
}

void PianoRoll::draw_bass(Canvas& canvas, const Panel& panel, double tuning) const {
    constexpr Seconds kLongestRest{0.15};  // that the line runs on through
    const Seconds column_length = hop_ * static_cast<double>(bass_.frames_per_column());
    std::vector<Point> line;  // the two ends of each note
    const auto flush = [&] {
        canvas.polyline(line, kLeapPen);
        for (std::size_t i = 0; i < line.size(); i += 2) canvas.line(line[i], line[i + 1], kBassPen);
        line.clear();
    };
    Seconds last_end{0};
    for (std::size_t column = 0; column < bass_.columns(); ++column) {
        if (bass_.at(column) == 0) continue;
        const Seconds start = column_length * static_cast<double>(column) - hop_ / 2;
        const double y = y_of(panel, bass_.at(column) + tuning - 0.5) + 1.5;
        if (start - last_end > kLongestRest) flush();
        last_end = start + column_length;
        if (line.empty() || line.back().y != y) line.insert(line.end(), 2, {panel.x(start.value), y});
        line.back().x = panel.x(last_end.value);
    }
    flush();
}

void PianoRoll::draw_lead(Canvas& canvas, const Panel& panel) const {
    constexpr float kWidestGlide = 3;  // semitones from one column to the next
    const Seconds column_length = kLeadHop * static_cast<double>(lead_.frames_per_column());
    std::vector<Point> line;
    for (std::size_t column = 0; column < lead_.columns(); ++column) {
        const float pitch = lead_.at(column);
        if (pitch == 0) continue;
        const Seconds middle = column_length * (static_cast<double>(column) + 0.5) - kLeadHop / 2;
        line.push_back({panel.x(middle.value), y_of(panel, pitch)});
        if (column + 1 < lead_.columns() && std::abs(lead_.at(column + 1) - pitch) < kWidestGlide) continue;
        canvas.polyline(line, {theme::kBackground, 2 * kLeadPen.width});
        canvas.polyline(line, kLeadPen);
        line.clear();
    }
}

void PianoRoll::draw_calmness(Canvas& canvas, const Panel& panel) const {
    const double column_length = hop_.value * static_cast<double>(calmness_.frames_per_column());
    std::vector<Point> area{panel.at(0, 0)};
    for (std::size_t column = 0; column < calmness_.columns(); ++column) {
        area.push_back(panel.at(column_length * (static_cast<double>(column) + 0.5) - hop_.value / 2,
                                calmness_.at(column)));
    }
    area.push_back({area.back().x, panel.y(0)});
    const Canvas::Clip inside = panel.clip();
    canvas.polygon(area, theme::kAccent.faded(0.14));
    panel.curve(calmness_, 0, hop_, {theme::kAccent, 1.6}, -hop_ / 2);
}

void PianoRoll::draw(Canvas& canvas, std::string_view title, Seconds end, const Tonality& tonality) const {
    std::vector<KeySpan> keys = tonality.keys().value_or(KeyFindings{}).spans;
    for (KeySpan& span : keys) span = {span.start - origin_, span.end - origin_, span.key};
    const std::string beat = guides_.describe_beat();
    std::vector<Rect> boxes = lay_out_page(
        canvas, title, describe(keys, tonality.tuning(), note_count_) + (beat.empty() ? "" : ", ") + beat,
        {9, 1});
    const double strip_height = std::min(24.0, std::floor(boxes[0].height / 4));
    boxes[0].height -= strip_height;
    const Axis time = Axis::time(Seconds{0}, end - origin_, origin_);
    const Panel roll(canvas, boxes[0], time.unlabelled(), pitch_axis());
    const double top = spectrum_.frames() == 0 ? 0 : std::max(spectrum_.quantile(0.999), -80.0F);
    roll.field(spectrum_, hop_, space_, ColourMap::dusk, top - kSpectrumRange, top, -hop_ / 2);
    roll.axes("Notes over the spectrum");
    roll.colour_bar(ColourMap::dusk, Axis::decibels(Decibels{top - kSpectrumRange}, Decibels{top}));
    const std::array lines{LegendEntry{"bass line", kBassPen.colour},
                           LegendEntry{"lead line", kLeadPen.colour}};
    roll.legend(std::span(lines).first(lead_.frames() > 0 ? 2 : 1));
    {
        const double tuning = tonality.tuning().value_or(Cents{0}).value / 100;
        const Canvas::Clip inside = roll.clip();
        guides_.draw_bars(canvas, roll);
        draw_bass(canvas, roll, tuning);
        draw_notes(canvas, roll, tuning, keys);
        draw_lead(canvas, roll);
    }
    guides_.draw_chords(canvas, roll, {boxes[0].x, boxes[0].bottom() + 8, boxes[0].width, strip_height},
                        keys);
    const Panel calmness(canvas, boxes[1], time, Axis::linear(0, 1));
    calmness.axes("Calmness");
    draw_calmness(canvas, calmness);
}

}  // namespace conchordal
