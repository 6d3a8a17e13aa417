#include "analyze/analysis.hpp"

#include "audio/excerpt.hpp"
#include "audio/file/audio_reader.hpp"
#include "common/listening.hpp"
#include "hearing/consonance/formats/records.hpp"
#include "hearing/consonance/views/meters.hpp"
#include "settings/formats/descriptor.hpp"
#include "system/progress.hpp"

namespace conchordal {
namespace {

constexpr Seconds kFileBlock{0.1};
constexpr Seconds kLiveBlock{0.02};

struct Hearing {
    std::string file;
    const AnalysisSettings& settings;
    Details& details;
    Seconds block;
    bool show_progress = false;
    Meters* meters = nullptr;
    BeatFinder::Pace pace = BeatFinder::Pace::patient;
};

Value analyse(AudioSource& source, const Hearing& hearing) {
    const AnalysisSettings& settings = hearing.settings;
    const Log2Space space = settings.landscape.space();
    LevelMeter levels(source.layout(), source.rate());
    SummaryBuilder gatherer(space.size(), settings.gate);
    BeatFinder beats(
        kAnalysisRate, [&](const Beat& beat) { hearing.details.add(beat); }, hearing.pace);
    Analyser analyser(settings.landscape, source.rate(), source.channels(), [&](const AnalysisFrame& moment) {
        gatherer.add(moment);
        hearing.details.add(moment);
        // The first frame's hop lies before the sound.
        if (moment.t > Seconds{0}) beats.hear(moment.samples);
        if (hearing.meters != nullptr) hearing.meters->show(moment, levels, beats.tracker());
    });

    Excerpt excerpt(source, settings.duration, hearing.block);
    std::optional<Progress> progress;
    if (hearing.show_progress) progress.emplace(source.name(), excerpt.length());
    for (std::span<const float> block; !(block = excerpt.next()).empty();) {
        levels.add(block);
        analyser.hear(block);
        if (progress) progress->update(excerpt.time());
    }
    progress.reset();
    analyser.finish();
    beats.finish(excerpt.time());

    AnalysisSummary summary = gatherer.summary();
    summary.beat = beats.summary();
    hearing.details.finish(source.name(), summary);
    Value record =
        summary_record({hearing.file, source.rate(), source.channels(), excerpt.position(), levels.levels()},
                       summary, find_wells(summary.field, space, static_cast<std::size_t>(settings.wells)));
    if (source.start() > Seconds{0}) record.set("start", rounded(source.start().value, 6));
    return record;
}

std::string well_names(const Value& summary) {
    std::string names;
    for (const Value& well : value_at(summary, "wells").items()) {
        names += (names.empty() ? "" : " ") + value_at(well, "note").text();
    }
    return names.empty() ? "-" : names;
}

std::string time_signature(const Value& summary) {
    const Value& name = value_at(summary, "rhythm.time_signature");
    return name.is(Value::Type::null) ? "-" : name.text();
}

DetailSettings detail_settings(const AnalysisSettings& settings) {
    return {settings.landscape.space(), static_cast<std::size_t>(settings.wells),
            static_cast<std::size_t>(settings.scale_degrees), settings.field_layer, settings.start};
}

}  // namespace

std::vector<SummaryColumn> summary_columns() {
    return {number_column("sample rate", "sample_rate", 0, 0),
            number_column("channels", "channels", 0, 0),
            number_column("seconds", "duration", 2, 7),
            number_column("LUFS", "loudness_lufs", 1, 5),
            number_column("dBTP", "true_peak_dbtp", 1, 5),
            number_column("peak dBFS", "peak_dbfs", 1, 0),
            number_column("DC offset", "dc_offset", 5, 0),
            number_column("clipped samples", "clipped_samples", 0, 0),
            number_column("roughness", "roughness.mean", 3, 9),
            number_column("harmonicity", "harmonicity.mean", 3, 11),
            number_column("affinity", "affinity.mean", 3, 0),
            number_column("consonance", "consonance.mean", 3, 10),
            number_column("pulse Hz", "rhythm.pulse_hz", 2, 8),
            number_column("BPM", "rhythm.tempo_bpm", 1, 5),
            number_column("beats in a bar", "rhythm.meter", 0, 0),
            {"time signature", time_signature, 0},
            number_column("beat confidence", "rhythm.confidence", 2, 0),
            {"wells", well_names, 0}};
}

Value analyse_file(const std::string& file, const AnalysisSettings& settings, const DetailPaths& paths,
                   bool show_progress) {
    AudioReader reader(file);
    Details details(paths, detail_settings(settings), false);
    ExcerptSource excerpt(reader, settings.start);
    return analyse(excerpt, {file, settings, details, kFileBlock, show_progress});
}

Value analyse_live(const std::string& file, const AnalysisSettings& settings, const DetailPaths& paths,
                   const LiveOptions& live) {
    Details details(paths, detail_settings(settings), true);
    Meters meters(file == "mic" ? "microphone" : file, settings.landscape.space());
    Value summary;
    listen({live, file, settings.duration, &meters, settings.start}, [&](AudioSource& source) {
        const bool is_shown = shows_live_view();
        summary = analyse(source, {file, settings, details, kLiveBlock, false, is_shown ? &meters : nullptr,
                                   is_shown ? BeatFinder::Pace::live : BeatFinder::Pace::prompt});
    });
    return summary;
}

}  // namespace conchordal
