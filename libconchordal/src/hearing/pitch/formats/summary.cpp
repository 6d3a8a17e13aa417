#include "hearing/pitch/formats/summary.hpp"

#include <fmt/format.h>

#include "core/notes.hpp"
#include "settings/formats/descriptor.hpp"

namespace conchordal {
namespace {

/// One spelling for each key, so that programs can compare them: "A# major".
std::string name_with_sharps(const Key& key) {
    return fmt::format("{} {}", pitch_class_name(pitch_class(key.home)), mode_name(key.mode));
}

}  // namespace

void add_findings(Value& summary, const Tonality& tonality, std::int64_t note_count) {
    const std::optional<Cents> tuning = tonality.tuning();
    const std::optional<KeyFindings> keys = tonality.keys();
    const std::optional<double> calmness = tonality.calmness();
    Value classes;
    if (const std::optional<Chroma> chroma = tonality.chroma()) {
        classes = Value::array();
        for (const double share : *chroma) classes.push(rounded(share, 3));
    }
    Value spans = Value::array();
    for (const KeySpan& span : keys ? keys->spans : std::vector<KeySpan>{}) {
        Value entry = Value::table();
        entry.set("start", rounded(span.start.value, 3))
            .set("end", rounded(span.end.value, 3))
            .set("key", name_with_sharps(span.key));
        spans.push(entry);
    }
    summary.set("tuning_cents", tuning ? rounded(tuning->value, 1) : Value())
        .set("key", keys ? name_with_sharps(keys->key) : Value())
        .set("tonic_hz", keys ? rounded(tonality.tonic_of(keys->key).value, 2) : Value())
        .set("chroma", classes)
        .set("calmness", calmness ? rounded(*calmness, 3) : Value())
        .set("note_count", note_count)
        .set("key_confidence", keys ? rounded(keys->confidence, 2) : Value())
        .set("second_key", keys ? name_with_sharps(keys->second_key) : Value())
        .set("keys", spans);
}

}  // namespace conchordal
