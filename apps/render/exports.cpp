#include "render/exports.hpp"

#include "render/report.hpp"
#include "render/stems.hpp"

namespace conchordal {

std::vector<std::unique_ptr<Export>> open_exports(const CommonOptions& common, const RenderSettings& settings,
                                                  const RenderOptions& options,
                                                  const Ecosystem& /*ecosystem*/) {
    std::vector<std::unique_ptr<Export>> exports;
    if (!options.report.empty()) {
        exports.push_back(std::make_unique<Report>(options.report, settings.scenario, common.live.enabled));
    }
    if (!options.stems.empty()) exports.push_back(std::make_unique<Stems>(options.stems, settings));
    return exports;
}

}  // namespace conchordal
