#include "common/live_session.hpp"

#include "graphics/terminal/terminal.hpp"
#include "system/log.hpp"
#include "system/progress.hpp"

namespace conchordal {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kFrame{33};

}  // namespace

LiveSession::LiveSession(LiveView* view) {
    if (view == nullptr || !Terminal::available()) return;
    thread_ = std::async(std::launch::async, [this, view] {
        try {
            run_view(*view);
        } catch (...) {
            quit_ = true;
            throw;
        }
    });
}

LiveSession::~LiveSession() {
    closing_ = true;
}

void LiveSession::report(Seconds position, std::optional<Seconds> total, std::uint64_t dropouts) noexcept {
    position_s_ = position.value;
    total_s_ = total.value_or(Seconds{}).value;
    dropouts_ = dropouts;
}

void LiveSession::close() {
    closing_ = true;
    if (thread_.valid()) thread_.get();
}

void LiveSession::run_view(LiveView& view) {
    Terminal terminal;
    Clock::time_point next_frame = Clock::now();
    while (!closing_) {
        if (Clock::now() >= next_frame) {
            next_frame = Clock::now() + kFrame;
            if (terminal.ready()) draw(terminal, view);
        }
        const auto rest = std::chrono::ceil<std::chrono::milliseconds>(next_frame - Clock::now());
        // Even a slow view leaves the processor to the sound for a while.
        for (const KeyCode key : terminal.wait_for_keys(std::max(rest, kFrame / 8))) {
            if (key == 'q' || key == 'Q') {
                quit_ = true;
            } else {
                view.press(key);
            }
        }
    }
}

void LiveSession::draw(Terminal& terminal, LiveView& view) const {
    const Screen whole = terminal.blank();
    Screen picture(whole.columns(), whole.rows() - 1, whole.depth());
    if (picture.rows() > 0) view.draw(picture);

    Screen status(whole.columns(), 1, whole.depth());
    const std::string keys = view.key_help();
    status.text(0, 0, fmt::format(" q quit  {}", keys), {theme::kMutedText});
    std::string clock = clock_text(Seconds{position_s_});
    if (total_s_ > 0) clock += " / " + clock_text(Seconds{total_s_});
    if (const std::uint64_t count = dropouts_)
        clock = fmt::format("{} dropout{}  {}", count, count == 1 ? "" : "s", clock);
    clock = " " + clock + " ";
    status.text(whole.columns() - static_cast<int>(clock.size()), 0, clock, {.reverse = true});

    std::vector<std::string> rows;
    rows.reserve(static_cast<std::size_t>(whole.rows()));
    for (int row = 0; row < picture.rows(); ++row) rows.push_back(picture.encode_row(row));
    rows.push_back(status.encode_row(0));
    terminal.show(rows);
}

void report_dropouts(std::uint64_t underruns, std::uint64_t overruns, Seconds latency) {
    if (underruns > 0) {
        log_warning("{} underrun{}: the sound had gaps; try --latency {:.0f}", underruns,
                    underruns == 1 ? "" : "s", std::min(2000.0, 2000 * latency.value));
    }
    if (overruns > 0) log_warning("{} overrun{}: input was lost", overruns, overruns == 1 ? "" : "s");
}

}  // namespace conchordal
