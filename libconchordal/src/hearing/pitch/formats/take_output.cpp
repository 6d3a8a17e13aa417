#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <vector>

#include "core/error.hpp"
#include "hearing/pitch/bar_grid.hpp"
#include "hearing/pitch/formats/output.hpp"
#include "hearing/pitch/lead/lead_notes.hpp"
#include "hearing/pitch/lead_sheet.hpp"
#include "music/spelling.hpp"
#include "score/formats/sections.hpp"
#include "system/log.hpp"
#include "system/output_file.hpp"

namespace conchordal {
namespace {

constexpr double kLeastTuneShare = 0.22;

Seconds length_of(std::span<const NoteEvent> notes) noexcept {
    Seconds length;
    for (const NoteEvent& note : notes) length += note.offset - note.onset;
    return length;
}

Seconds length_of(std::span<const ChordSpan> chords) noexcept {
    Seconds length;
    for (const ChordSpan& span : chords) length += span.end - span.start;
    return length;
}

/// It has no `spawn`, so that it takes the band of any preset.
std::string take_text(const LeadSheet& sheet) {
    const std::string meter =
        sheet.metre.unit == 4 ? std::to_string(sheet.metre.count) : '"' + sheet.metre.name() + '"';
    return fmt::format(
               "# A lead sheet in {}. To hear it, give it a band: cc-render FILE --preset groove -o "
               "cover.flac\n"
               "rhythm = {{ bpm = {}, meter = {} }}\n"
               "harmony = {{ home = \"{}\", mode = \"{}\" }}\n",
               key_name(sheet.key), sheet.bpm, meter, pitch_name(sheet.key.home, sheet.key),
               mode_name(sheet.key.mode)) +
           write_sections(sheet.sections, {sheet.key, sheet.metre, {{kTunePart, ""}}});
}

class TakeFile final : public PitchOutput {
public:
    TakeFile(const std::string& path, std::optional<double> bpm) : file_(path), bpm_(bpm) {}

    void frame(const PitchFrame& frame) override {
        if (bpm_ && song_.beats.empty()) song_.beats = {{.time = frame.time, .period = Seconds{60 / *bpm_}}};
    }
    void note(const NoteEvent& note) override { notes_.push_back(note); }
    void chord(const ChordSpan& step, const Tonality&) override {
        std::vector<ChordSpan>& chords = song_.chords;
        if (!step.chord) return;
        if (chords.empty() || chords.back().chord != step.chord || chords.back().end < step.start)
            chords.push_back(step);
        chords.back().end = step.end;
    }
    [[nodiscard]] bool wants_beats() const noexcept override { return !bpm_; }
    void beat(const Beat& beat) override {
        if (!bpm_) song_.beats.push_back(beat);
    }
    [[nodiscard]] bool wants_lead() const noexcept override { return true; }
    void lead(const LeadFrame& frame) override { line_.push_back(frame); }

    void finish(Seconds, const Tonality& tonality) override {
        song_.keys = tonality.keys().value_or(KeyFindings{});
        song_.tune = lead_notes(line_, tonality.tuning().value_or(Cents{0}), song_.keys.spans, notes_);
        if (song_.keys.spans.empty() || (song_.tune.empty() && song_.chords.empty()))
            fail("--take: expected music, but no chord and no tune was heard");
        // In a backing with no tune, the top of a chord passes for one now and then.
        if (length_of(song_.tune) < kLeastTuneShare * length_of(song_.chords)) song_.tune.clear();
        if (is_tune_alone()) song_.chords.clear();
        if (song_.beats.empty()) guess_pulse();
        steady_beats(song_.beats);
        file_.write(take_text(make_lead_sheet(song_)));
        file_.commit();
    }

private:
    /// One voice may pass for a chord now and then, but seldom sounds two notes at once.
    [[nodiscard]] bool is_tune_alone() const noexcept {
        Seconds together;
        Seconds until;
        for (const NoteEvent& note : notes_) {
            together += std::max(std::min(until, note.offset) - note.onset, Seconds{0});
            until = std::max(until, note.offset);
        }
        const Seconds sounding = length_of(notes_);
        return !song_.tune.empty() && together < 0.15 * sounding && length_of(song_.chords) < 0.7 * sounding;
    }

    void guess_pulse() {
        std::vector<Seconds> onsets;
        for (const NoteEvent& note : song_.tune.empty() ? notes_ : song_.tune) onsets.push_back(note.onset);
        song_.beats = {pulse_of(onsets)};
        log_warning(
            "--take: no beat was found, so the notes were fitted to {:.0f} beats a minute; --bpm sets "
            "another",
            60 / song_.beats[0].period.value);
    }

    OutputFile file_;
    std::optional<double> bpm_;
    HeardSong song_;
    std::vector<NoteEvent> notes_;
    std::vector<LeadFrame> line_;
};

}  // namespace

std::unique_ptr<PitchOutput> take_output(const std::string& path, std::optional<double> bpm) {
    const std::string extension = extension_of(path);
    if (extension != ".toml" && !extension.empty())
        fail("--take {}: expected a name that ends in .toml", path);
    return std::make_unique<TakeFile>(path, bpm);
}

}  // namespace conchordal
