#include "pitchvis/analysis.hpp"

#include <fmt/format.h>

#include <array>

#include "audio/converted_source.hpp"
#include "audio/excerpt.hpp"
#include "core/notes.hpp"
#include "hearing/pitch/analyser.hpp"
#include "hearing/pitch/formats/distributor.hpp"
#include "hearing/pitch/formats/summary.hpp"
#include "settings/formats/descriptor.hpp"
#include "system/progress.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

SummaryColumn key_column(std::string_view heading, std::string_view path, int width) {
    const auto cell = [path](const Value& summary) {
        const Value& key = value_at(summary, path);
        return key.is(Value::Type::text) ? key.text() : "-";
    };
    return {heading, cell, width};
}

std::string chroma_cell(const Value& summary) {
    static constexpr std::array<std::string_view, 8> kBars{"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    std::string text;
    for (int note = 0; const Value& share : value_at(summary, "chroma").items()) {
        text += fmt::format("{}{} ", pitch_class_name(note++),
                            kBars[static_cast<std::size_t>(7.99 * share.number())]);
    }
    return text.empty() ? "-" : text;
}

}  // namespace

Value analyse_pitch(AudioSource& source, const std::string& name, const AnalysisJob& job) {
    PitchAnalyser analyser(job.settings);
    Distributor distributor(job.settings, analyser, job.outputs, source.start());
    ExcerptSource counted(source, Seconds{0}, job.duration);
    ConvertedSource mono(counted, Layout::mono, analyser.rate());

    std::optional<Progress> progress;
    if (job.shows_progress) {
        const std::optional<FrameCount> frames = source.frames();
        progress.emplace(source.name(), frames ? to_seconds(*frames, source.rate()) : job.duration);
    }
    std::vector<float> block(
        static_cast<std::size_t>(to_frames(Seconds{job.live ? 0.016 : 0.25}, mono.rate())));
    while (const std::size_t count = mono.read(block)) {
        analyser.push(std::span(block).first(count), distributor);
        distributor.push(std::span(block).first(count));
        if (progress) progress->update(to_seconds(counted.position(), source.rate()));
        if (job.live) distributor.keep_up();
    }
    const Seconds duration = to_seconds(counted.position(), source.rate());
    analyser.finish(duration, distributor);
    distributor.finish(duration);

    Value summary = Value::table();
    summary.set("file", valid_utf8(name))
        .set("sample_rate", source.rate().value)
        .set("channels", source.channels())
        .set("frames", counted.position())
        .set("duration", rounded(duration.value, 6));
    if (source.start() > Seconds{0}) summary.set("start", rounded(source.start().value, 6));
    add_findings(summary, distributor.tonality(), distributor.note_count());
    return summary;
}

std::vector<SummaryColumn> summary_columns() {
    return {number_column("seconds", "duration", 2, 8),
            key_column("key", "key", 8),
            number_column("confidence", "key_confidence", 2, 0),
            key_column("second key", "second_key", 0),
            number_column("tonic Hz", "tonic_hz", 2, 8),
            number_column("tuning cents", "tuning_cents", 1, 12),
            number_column("calmness", "calmness", 2, 8),
            number_column("notes", "note_count", 0, 6),
            {"chroma", chroma_cell, 0}};
}

}  // namespace conchordal
