#include "render/exports.hpp"

#include "piece/formats/mpe.hpp"
#include "piece/formats/parts_file.hpp"
#include "piece/formats/parts_port.hpp"
#include "piece/formats/report.hpp"
#include "piece/formats/sheet.hpp"
#include "piece/formats/stems.hpp"
#include "piece/formats/take.hpp"
#include "piece/views/score_export.hpp"
#include "system/log.hpp"

namespace conchordal {

std::vector<std::unique_ptr<Export>> open_exports(const CommonOptions& common, const RenderSettings& settings,
                                                  const RenderOptions& options, const Ecosystem& ecosystem,
                                                  TimedMidiSink* port) {
    if (options.watch && (!options.parts.empty() || port != nullptr))
        fail("--watch cannot be combined with {}; only -o records it",
             port != nullptr ? "--midi-out" : "--parts");
    if (options.no_bend && options.parts.empty() && port == nullptr)
        log_warning("--no-bend has an effect only on --parts and --midi-out");
    std::vector<std::unique_ptr<Export>> exports;
    if (!options.report.empty()) {
        exports.push_back(std::make_unique<Report>(options.report, settings.scenario, common.live.enabled));
    }
    if (!common.plot.empty())
        exports.push_back(std::make_unique<ScoreExport>(common.plot, settings, ecosystem));
    if (!options.midi.empty()) exports.push_back(std::make_unique<Mpe>(options.midi, settings));
    if (!options.parts.empty())
        exports.push_back(std::make_unique<PartsFile>(options.parts, settings, !options.no_bend));
    if (!options.take.empty())
        exports.push_back(std::make_unique<TakeFile>(options.take, settings, !options.input.empty()));
    if (!options.sheet.empty()) exports.push_back(std::make_unique<SheetFile>(options.sheet, settings));
    if (port != nullptr)
        exports.push_back(std::make_unique<PartsPort>(*port, settings.scenario, !options.no_bend));
    if (!options.stems.empty() && !options.wet)
        exports.push_back(std::make_unique<Stems>(options.stems, settings));
    return exports;
}

}  // namespace conchordal
