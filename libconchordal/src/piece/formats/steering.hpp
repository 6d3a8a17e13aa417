#pragma once

#include <atomic>
#include <list>
#include <mutex>

#include "core/ring.hpp"
#include "piece/ecosystem.hpp"

namespace conchordal {

/// Carries changes from any thread to the one that plays a piece, which neither locks nor allocates for them.
class Steering {
public:
    /// The scenario outlives it.
    explicit Steering(const Scenario& scenario) : scenario_(scenario) {}

    /// Takes "KEY=VALUE" for a key of `[[set]]`; those of a group follow "spawn.TAG.".
    void set(const std::string& assignment, Seconds over);
    void jump(std::string_view section);

    /// For the thread that plays, between blocks.
    void apply(Ecosystem& ecosystem) noexcept;

private:
    static constexpr std::size_t kMostWaiting = 1000;

    struct Command {
        Change change;
        std::string_view section;  // empty for a change
        std::uint64_t number = 0;  // from 1
    };

    void send(Command command);

    const Scenario& scenario_;
    std::mutex senders_;
    std::list<Command> sent_;  // those that wait, and those to which the piece still points
    std::uint64_t sent_count_ = 0;
    Ring<Command*> waiting_{kMostWaiting};
    std::atomic<std::uint64_t> applied_ = 0;
};

}  // namespace conchordal
