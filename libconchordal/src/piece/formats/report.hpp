#pragma once

#include <string>
#include <variant>
#include <vector>

#include "piece/formats/export.hpp"
#include "piece/scenario.hpp"
#include "system/output_file.hpp"

namespace conchordal {

/// `--report`: the events as JSON Lines.
class Report final : public Export {
public:
    Report(const std::string& path, const Scenario& scenario, bool live);

    void on_event(const LifeEvent& event) noexcept override { events_.emplace_back(event); }
    void on_beat(const BeatEvent& beat) noexcept override { events_.emplace_back(beat); }
    void flush() override;
    void finish(FrameCount length) override;

private:
    OutputFile file_;
    bool live_;
    std::vector<std::string> tags_;
    std::vector<std::variant<LifeEvent, BeatEvent>> events_;
};

}  // namespace conchordal
