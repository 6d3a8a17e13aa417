#pragma once

#include <stdexcept>

namespace conchordal {

/// The one exception type: bad usage, bad input or failed I/O. `what()` is a line for the user
/// that says what to fix.
class __attribute__((visibility("default"))) Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace conchordal
