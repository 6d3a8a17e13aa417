#include <algorithm>
#include <cctype>
#include <filesystem>

#include "core/error.hpp"
#include "hearing/pitch/formats/notes_midi.hpp"
#include "hearing/pitch/formats/output.hpp"
#include "settings/formats/json_writer.hpp"
#include "system/output_file.hpp"

namespace conchordal {
namespace {

void append_frame_json(std::string& line, const PitchFrame& frame) {
    JsonWriter json(line);
    json.begin_object().key("t").fixed(frame.time.value, 4).key("calmness").fixed(frame.calmness, 3);
    json.key("bass_hz");
    if (frame.bass) {
        json.fixed(frame.bass->hz.value, 2);
    } else {
        json.null();
    }
    json.key("notes_hz").begin_array();
    for (const SoundingNote& note : frame.notes) json.fixed(note.hz.value, 2);
    json.end_array().key("peaks").begin_array();
    for (const SpectralPeak& peak : frame.peaks)
        json.begin_object().key("hz").fixed(peak.hz, 2).key("db").fixed(peak.db, 1).end_object();
    json.end_array().end_object();
}

void append_frame_csv(std::string& line, const PitchFrame& frame) {
    append_fixed(line, frame.time.value, 4);
    append_fixed(line += ',', frame.calmness, 3);
    line += ',';
    if (frame.bass) append_fixed(line, frame.bass->hz.value, 2);
    line += ',';
    for (const SoundingNote& note : frame.notes) {
        if (&note != frame.notes.data()) line += ' ';
        append_fixed(line, note.hz.value, 2);
    }
    line += ',';
    for (const SpectralPeak& peak : frame.peaks) {
        if (&peak != frame.peaks.data()) line += ' ';
        append_fixed(line, peak.hz, 2);
        append_fixed(line += ':', peak.db, 1);
    }
}

struct FrameSyntax {
    std::string_view heading;
    void (*append)(std::string& line, const PitchFrame& frame);
};
constexpr FrameSyntax kJsonLines{"", append_frame_json};
constexpr FrameSyntax kCsv{"t,calmness,bass_hz,notes_hz,peaks\n", append_frame_csv};

class FramesFile final : public PitchOutput {
public:
    FramesFile(const std::string& path, const FrameSyntax& syntax) : file_(path), syntax_(syntax) {
        file_.write(syntax.heading);
    }

    void frame(const PitchFrame& frame) override {
        line_.clear();
        syntax_.append(line_, frame);
        file_.write(line_ += '\n');
    }

    void keep_up(const PitchFrame&, const Tonality&) override { file_.flush(); }
    void finish(Seconds, const Tonality&) override { file_.commit(); }

private:
    OutputFile file_;
    const FrameSyntax& syntax_;
    std::string line_;
};

class NotesTable final : public PitchOutput {
public:
    explicit NotesTable(const std::string& path) : file_(path) {
        file_.write("onset,offset,midi,velocity\n");
    }

    void note(const NoteEvent& note) override {
        file_.write(fmt::format("{:.3f},{:.3f},{},{}\n", note.onset.value, note.offset.value, note.midi,
                                note.velocity));
    }
    void keep_up(const PitchFrame&, const Tonality&) override { file_.flush(); }
    void finish(Seconds, const Tonality&) override { file_.commit(); }

private:
    OutputFile file_;
};

class MelodyTable final : public PitchOutput {
public:
    explicit MelodyTable(const std::string& path) : file_(path) { file_.write("time,hz\n"); }

    [[nodiscard]] bool wants_lead() const noexcept override { return true; }
    void lead(const LeadFrame& frame) override {
        file_.write(fmt::format("{:.3f},{}\n", frame.time.value,
                                frame.pitch ? fmt::format("{:.2f}", frequency_of(*frame.pitch).value) : "0"));
    }
    void keep_up(const PitchFrame&, const Tonality&) override { file_.flush(); }
    void finish(Seconds, const Tonality&) override { file_.commit(); }

private:
    OutputFile file_;
};

/// As CSV, or as a .lab file, which has tabs and no heading.
class ChordsTable final : public PitchOutput {
public:
    ChordsTable(const std::string& path, bool as_lab) : file_(path), separator_(as_lab ? '\t' : ',') {
        if (!as_lab) file_.write("start,end,label\n");
    }

    void chord(const ChordSpan& step, const Tonality&) override {
        if (held_ && held_->chord != step.chord) write_held();
        if (!held_) held_ = step;
        held_->end = step.end;
    }
    void keep_up(const PitchFrame&, const Tonality&) override { file_.flush(); }
    void finish(Seconds, const Tonality&) override {
        write_held();
        file_.commit();
    }

private:
    void write_held() {
        if (!held_) return;
        file_.write(fmt::format("{1:.3f}{0}{2:.3f}{0}{3}\n", separator_, held_->start.value, held_->end.value,
                                chord_label(held_->chord)));
        held_.reset();
    }

    OutputFile file_;
    char separator_;
    std::optional<ChordSpan> held_;
};

}  // namespace

std::string extension_of(const std::string& path) {
    std::string extension = std::filesystem::path(path).extension();
    for (char& letter : extension)
        letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    return extension;
}

bool is_midi_name(const std::string& path) {
    return extension_of(path) == ".mid" || extension_of(path) == ".midi";
}

std::unique_ptr<PitchOutput> frames_output(const std::string& path) {
    const std::string extension = extension_of(path);
    if (extension == ".csv") return std::make_unique<FramesFile>(path, kCsv);
    if (extension == ".jsonl" || extension == ".ndjson" || extension.empty()) {
        return std::make_unique<FramesFile>(path, kJsonLines);
    }
    fail("--frames {}: expected a name that ends in .jsonl or .csv", path);
}

std::unique_ptr<PitchOutput> notes_output(const std::string& path, MidiTempo tempo) {
    const std::string extension = extension_of(path);
    if (is_midi_name(path)) return std::make_unique<NotesMidi>(path, tempo, NotesMidi::Voices::all);
    if (extension == ".csv" || extension.empty()) return std::make_unique<NotesTable>(path);
    fail("--notes {}: expected a name that ends in .csv or .mid", path);
}

std::unique_ptr<PitchOutput> melody_output(const std::string& path, MidiTempo tempo) {
    const std::string extension = extension_of(path);
    if (is_midi_name(path)) return std::make_unique<NotesMidi>(path, tempo, NotesMidi::Voices::lead);
    if (extension == ".csv" || extension.empty()) return std::make_unique<MelodyTable>(path);
    fail("--melody {}: expected a name that ends in .csv or .mid", path);
}

std::unique_ptr<PitchOutput> chords_output(const std::string& path) {
    const std::string extension = extension_of(path);
    if (extension != ".csv" && extension != ".lab" && !extension.empty())
        fail("--chords {}: expected a name that ends in .csv or .lab", path);
    return std::make_unique<ChordsTable>(path, extension == ".lab");
}

}  // namespace conchordal
