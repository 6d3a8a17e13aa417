#pragma once

#include <optional>
#include <string>
#include <vector>

#include "life/observer.hpp"
#include "piece/formats/scenario_file.hpp"
#include "settings/value.hpp"

namespace conchordal {

/// What a game needs to know to play a set of stems: their length, beat, key and sections.
class Manifest {
public:
    /// The settings must outlive it.
    Manifest(const RenderSettings& settings, bool loops) : settings_(settings), loops_(loops) {}

    void add_stem(const std::string& name, const std::string& file);
    void note(const Bar& bar) noexcept { opens_section_ = bar.index == 0; }
    void note(const BeatEvent& beat);

    [[nodiscard]] Value describe(FrameCount length) const;

private:
    struct Section {
        std::string name;
        Seconds start;
        std::optional<BeatEvent> first_beat;
    };

    /// Those that the beats named or, failing that, the scenario's scenes.
    [[nodiscard]] std::vector<Section> sections() const;

    const RenderSettings& settings_;
    bool loops_;
    bool opens_section_ = false;  // the bar in hand does
    Value stems_ = Value::array();
    std::vector<BeatEvent> downbeats_;
    std::vector<Section> sections_;
};

}  // namespace conchordal
