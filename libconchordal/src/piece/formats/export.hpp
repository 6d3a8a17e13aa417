#pragma once

#include <string_view>

#include "core/error.hpp"
#include "life/observer.hpp"
#include "system/output_file.hpp"

namespace conchordal {

/// An output beside the audio. It gathers what it observes and writes between blocks, where it may
/// wait for the disk and may throw.
class Export : public Observer {
public:
    /// After each block.
    virtual void flush() {}
    /// Once, when the piece has turned out to be `length` frames long.
    virtual void finish(FrameCount length) = 0;
};

inline void refuse_terminal(const OutputFile& file, std::string_view what) {
    if (file.is_terminal())
        fail("{} is a terminal, which cannot take {}: name a file or use a pipe", file.name(), what);
}

}  // namespace conchordal
