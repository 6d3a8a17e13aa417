#pragma once

namespace conchordal {

/// While it lives, Ctrl-C, SIGTERM and SIGHUP only ask for a stop. The tool then finishes its files,
/// and on exit ends by that signal after all, so that a shell loop around it stops too. A second
/// Ctrl-C, or any other fatal signal, gives the terminal back and ends it at once.
class StopSignals {
public:
    StopSignals();
    ~StopSignals();
    StopSignals(const StopSignals&) = delete;
    StopSignals& operator=(const StopSignals&) = delete;

    static bool caught() noexcept;
};

}  // namespace conchordal
