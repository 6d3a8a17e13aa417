#pragma once

#include <functional>
#include <string>

namespace conchordal {

/// Calls `connect`, and says whether the JACK port of this name then has a connection more. RtMidi does not
/// say when the server refuses one. True if the server cannot be asked.
bool gains_jack_connection(const std::string& port, const std::function<void()>& connect);

}  // namespace conchordal
