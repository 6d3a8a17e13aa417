#pragma once

#include <string>

#include "graphics/terminal/keys.hpp"
#include "graphics/terminal/screen.hpp"

namespace conchordal {

/// What a tool shows and which keys it takes while live. All calls come from the one drawing thread,
/// and only if there is a terminal. They may allocate and be slow: frames are dropped, never sound.
///
/// A view must not touch the engine. It gets state through a TripleBuffer (core/triple_buffer.hpp) that
/// `AudioJob::after_block` fills, and sends changes through a TripleBuffer or a Ring (core/ring.hpp) that
/// `AudioJob::before_block` empties.
class LiveView {
public:
    virtual ~LiveView() = default;

    /// About 30 times a second, on a blank screen of any size, down to 1 × 1.
    virtual void draw(Screen& screen) = 0;
    /// Every key but `q`.
    virtual void press(KeyCode /*key*/) {}
    /// For the line under the screen, which also has the time and "q quit": "m/M mirror  v/V vitality".
    /// About 55 characters fit at 80 columns.
    [[nodiscard]] virtual std::string key_help() const { return {}; }
};

/// Whether a view would be shown. If not, analysers stream their frames instead.
bool shows_live_view();

}  // namespace conchordal
