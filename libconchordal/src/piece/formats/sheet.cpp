#include "piece/formats/sheet.hpp"

#include <cmath>

#include "score/formats/musicxml.hpp"

namespace conchordal {

SheetFile::SheetFile(std::string path, const RenderSettings& settings)
    : NotesExport(settings), path_(std::move(path)) {
    if (!settings.scenario.has_roles())
        fail("--sheet needs a scenario with roles; --parts writes the notes of free voices");
}

void SheetFile::finish(FrameCount /*length*/) {
    if (recorder_.is_empty()) fail("--sheet: the band played no bar");
    Score score{settings_.title, settings_.scenario.rhythm.swing, settings_.scenario.parts(),
                recorder_.sections()};
    const std::vector<double> tempos = recorder_.tempos();
    double bpm = 0;
    for (std::size_t i = 0; i < score.sections.size(); ++i) {
        Section& section = score.sections[i];
        list_sounding_parts(section, score.parts);
        // A cadence that slows down is no new tempo.
        const bool is_brief = section.bars < 4 && i > 0;
        if (section.bpm || (std::abs(tempos[i] - bpm) > 0.06 * bpm && !is_brief))
            bpm = section.bpm.value_or(std::round(tempos[i]));
        section.bpm = bpm;
    }
    write_musicxml(score, path_);
}

}  // namespace conchordal
