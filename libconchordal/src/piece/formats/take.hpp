#pragma once

#include <string>

#include "piece/formats/notes_export.hpp"

namespace conchordal {

/// `--take`: the scenario as it was given, with what the seed chose and every section written out.
class TakeFile final : public NotesExport {
public:
    TakeFile(const std::string& path, const RenderSettings& settings, bool has_input);

    void finish(FrameCount length) override;

private:
    std::string path_;
    OutputFile file_;
    bool has_input_;
};

}  // namespace conchordal
