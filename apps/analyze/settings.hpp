#pragma once

#include <optional>

#include "hearing/compare/verdict.hpp"
#include "hearing/consonance/formats/details.hpp"
#include "hearing/landscape/landscape_settings.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

struct AnalysisSettings {
    Seconds start;
    std::optional<Seconds> duration;
    Decibels gate{40};
    int wells = 8;
    int scale_degrees = 12;
    FieldLayer field_layer = FieldLayer::consonance;
    Tolerance tolerance = Tolerance::perceptual;
    bool align = false;
    LandscapeSettings landscape;
};

inline void declare(ParameterTable& table, AnalysisSettings& settings) {
    table.add("start", settings.start, {0, 1e7}, "begin this far into the audio").with_flag("--start");
    table.add("duration", settings.duration, {0, 1e7}, "stop listening after this long")
        .with_flag("--duration");
    table.add("gate", settings.gate, {3, 120},
              "frames further than this under the loudest stay out of the summary");
    table.add("wells", settings.wells, {0, 100}, "how many wells (peaks of consonance) to list")
        .with_flag("--wells");
    table.add("scale_degrees", settings.scale_degrees, {1, 72}, "the most degrees that --write-scale writes")
        .with_flag("--scale-degrees");
    table
        .choice("field_layer", settings.field_layer, {"consonance", "harmonicity", "roughness", "spectrum"},
                "what --field writes")
        .with_flag("--field-layer");
    table
        .choice("tolerance", settings.tolerance, {"perceptual", "exact"},
                "whether --compare judges what can be heard, or every sample")
        .with_flag("--tolerance");
    table.add("align", settings.align, "have --compare remove a delay between the files first")
        .with_flag("--align");
    table.table("landscape", settings.landscape,
                "the hearing behind the wells and the field, as in cc-render");
}

}  // namespace conchordal
