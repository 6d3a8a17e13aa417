#pragma once

#include <string>

#include "piece/formats/notes_export.hpp"

namespace conchordal {

/// `--sheet`: the notes as MusicXML.
class SheetFile final : public NotesExport {
public:
    SheetFile(std::string path, const RenderSettings& settings);

    void finish(FrameCount length) override;

private:
    std::string path_;
};

}  // namespace conchordal
