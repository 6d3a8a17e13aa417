#pragma once

#include "life/observer.hpp"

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

}  // namespace conchordal
