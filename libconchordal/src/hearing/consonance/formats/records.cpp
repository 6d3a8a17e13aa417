#include "hearing/consonance/formats/records.hpp"

#include <fmt/format.h>

#include "core/notes.hpp"
#include "settings/formats/rounded_value.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

constexpr int kScoreDecimals = 4;
constexpr int kRateDecimals = 3;
constexpr int kLevelDecimals = 2;

using Bands = std::array<BandSummary, kBandCount>;

Value statistics_record(const std::optional<Statistics>& statistics) {
    const auto member = [&](double Statistics::*field) {
        return statistics ? Value(rounded((*statistics).*field, kScoreDecimals)) : Value();
    };
    return Value::table()
        .set("mean", member(&Statistics::mean))
        .set("median", member(&Statistics::median))
        .set("p95", member(&Statistics::p95));
}

Value wells_record(std::span<const Well> wells) {
    Value list = Value::array();
    for (const Well& well : wells) {
        list.push(Value::table()
                      .set("hz", rounded(well.hz.value, 2))
                      .set("note", note_name(well.hz))
                      .set("strength", rounded(well.strength, kScoreDecimals)));
    }
    return list;
}

Value rhythm_record(const Bands& bands, std::optional<Hz> pulse) {
    Value rhythm = Value::table();
    for (std::size_t i = 0; i < kBandCount; ++i) {
        rhythm.set(kBands[i].name, Value::table()
                                       .set("strength", rounded(bands[i].strength, kRateDecimals))
                                       .set("rate_hz", value_of(bands[i].rate, kRateDecimals)));
    }
    rhythm.set("pulse_hz", value_of(pulse, kRateDecimals));
    return rhythm;
}

const Value& member_of(const Value& table, std::string_view key) {
    static const Value missing;
    const Value* const member = table.find(key);
    return member == nullptr ? missing : *member;
}

std::string csv_cell(const Value& value) {
    return value.is(Value::Type::number) ? number_text(value.number()) : value.text();
}

}  // namespace

Value summary_record(const Recording& recording, const AnalysisSummary& summary,
                     const std::vector<Well>& wells) {
    const Levels& levels = recording.levels;
    const BeatSummary& beat = summary.beat;
    Value rhythm = rhythm_record(summary.bands, summary.pulse);
    rhythm.set("tempo_bpm", beat.tempo_bpm ? Value(rounded(*beat.tempo_bpm, 2)) : Value())
        .set("meter", beat.metre ? Value(beat.metre->beats()) : Value())
        .set("time_signature", beat.metre ? Value(beat.metre->name()) : Value())
        .set("confidence", rounded(beat.confidence, kRateDecimals));
    return Value::table()
        .set("file", recording.file)
        .set("sample_rate", recording.rate.value)
        .set("channels", recording.channels)
        .set("frames", recording.frames)
        .set("duration", rounded(to_seconds(recording.frames, recording.rate).value, 9))
        .set("peak_dbfs", value_of(levels.peak, kLevelDecimals))
        .set("true_peak_dbtp", value_of(levels.true_peak, kLevelDecimals))
        .set("loudness_lufs", value_of(levels.loudness, kLevelDecimals))
        .set("dc_offset", rounded(levels.dc_offset, 8))
        .set("clipped_samples", levels.clipped_samples)
        .set("roughness", statistics_record(summary.roughness))
        .set("harmonicity", statistics_record(summary.harmonicity))
        .set("affinity", statistics_record(summary.affinity))
        .set("consonance", statistics_record(summary.consonance))
        .set("wells", wells_record(wells))
        .set("rhythm", rhythm);
}

Value frame_record(const AnalysisFrame& moment, const std::vector<Well>& wells) {
    const auto score = [&](double Scores::*field) {
        return moment.scores ? Value(rounded((*moment.scores).*field, kScoreDecimals)) : Value();
    };
    Bands bands;
    for (std::size_t i = 0; i < kBandCount; ++i) bands[i] = summary_of(moment.rhythms.bands()[i]);
    Value record = Value::table();
    record.set("t", rounded(moment.t.value, 6))
        .set("level_dbfs",
             moment.rms > 0 ? Value(rounded(to_decibels(moment.rms).value, kLevelDecimals)) : Value())
        .set("roughness", score(&Scores::roughness))
        .set("harmonicity", score(&Scores::harmonicity))
        .set("affinity", score(&Scores::affinity))
        .set("consonance", score(&Scores::consonance))
        .set("wells", wells_record(wells))
        .set("rhythm", rhythm_record(bands, moment.rhythms.pulse()));
    return record;
}

std::string frame_csv_heading() {
    std::string line =
        "t,level_dbfs,roughness,harmonicity,affinity,consonance,well_hz,well_note,well_strength";
    for (const BandShape& band : kBands) line += fmt::format(",{0}_strength,{0}_rate_hz", band.name);
    return line + ",pulse_hz\n";
}

std::string frame_csv_row(const AnalysisFrame& moment, const std::vector<Well>& wells) {
    const Value record = frame_record(moment, wells);
    std::string line;
    const auto add = [&line](const Value& table, std::initializer_list<std::string_view> paths) {
        for (const std::string_view path : paths) line += csv_cell(member_of(table, path)) + ",";
    };
    add(record, {"t", "level_dbfs", "roughness", "harmonicity", "affinity", "consonance"});
    add(wells.empty() ? Value() : member_of(record, "wells").items().front(), {"hz", "note", "strength"});
    const Value& rhythm = member_of(record, "rhythm");
    for (const BandShape& band : kBands) add(member_of(rhythm, band.name), {"strength", "rate_hz"});
    add(rhythm, {"pulse_hz"});
    line.back() = '\n';
    return line;
}

}  // namespace conchordal
