#include "piece/formats/steering.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "piece/formats/scenario_scales.hpp"
#include "settings/formats/assignment.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

constexpr std::string_view kGroupPrefix = "spawn.";

}  // namespace

void Steering::set(const std::string& assignment, Seconds over) {
    Value tree = Value::table().set("over", over.value);
    std::string key_and_value = assignment;
    if (assignment.starts_with(kGroupPrefix)) {
        const std::size_t end =
            std::min(assignment.find_first_of(".=", kGroupPrefix.size()), assignment.size());
        const std::string tag = assignment.substr(kGroupPrefix.size(), end - kGroupPrefix.size());
        const std::vector<std::string> tags = scenario_.tags();
        if (std::ranges::count(tags, tag) == 0)
            fail("{}: no [[spawn]] has this tag; {}", assignment,
                 suggestion(tag, {tags.begin(), tags.end()}));
        tree.set("tag", tag);
        key_and_value.erase(0, end + 1);
    }
    apply_assignment(tree, key_and_value, Value::table());
    if (tree.find("at") != nullptr) fail("{}: a change begins at once", assignment);
    Command command;
    Change& change = command.change;
    parameters_of(change).read(tree);
    load_scale(change.harmony.key.scale);
    const bool is_for_roles = tree.find("form") != nullptr || tree.find("harmony") != nullptr;
    if (is_for_roles && !scenario_.has_roles())
        fail("{}: it would have no effect, since no [[spawn]] has a role", assignment);
    if ((change.rhythm.bpm || change.rhythm.metre) && !scenario_.keeps_pulse())
        fail("{}: it would have no effect, since the scenario has neither roles nor rhythm.bpm", assignment);
    send(std::move(command));
}

void Steering::jump(std::string_view section) {
    if (!scenario_.has_roles()) fail("cannot jump to {}: only a piece with roles has sections", section);
    std::vector<std::string_view> names;
    std::ranges::transform(scenario_.sections, std::back_inserter(names),
                           [](const Section& own) { return std::string_view(own.name); });
    for (const SectionKind& kind : scenario_.loaded_style->sections) names.push_back(kind.name);
    const auto found = std::ranges::find(names, section);
    if (found == names.end())
        fail("cannot jump to {}: there is no such section; {}", section, suggestion(section, names));
    send({{}, *found});
}

void Steering::send(Command command) {
    const std::lock_guard lock(senders_);
    if (waiting_.room() == 0)
        fail("{} changes are waiting: the piece must be rendered for them to take effect", kMostWaiting);
    // The piece points to its last two curves of tension, and its themes to any scale.
    const std::uint64_t applied = applied_.load(std::memory_order_acquire);
    const auto has_curve = [applied](const Command& old) {
        return old.number <= applied && !old.change.form.tension.empty();
    };
    auto curves = std::ranges::count_if(sent_, has_curve);
    for (auto old = sent_.begin(); old != sent_.end() && old->number <= applied;) {
        const bool is_in_use =
            (has_curve(*old) && curves-- <= 2) || !old->change.harmony.key.scale.degrees.empty();
        old = is_in_use ? std::next(old) : sent_.erase(old);
    }
    command.number = ++sent_count_;
    waiting_.push(&sent_.emplace_back(std::move(command)));
}

void Steering::apply(Ecosystem& ecosystem) noexcept {
    while (const std::optional<Command*> next = waiting_.pop()) {
        Command& command = **next;
        if (command.section.empty()) {
            ecosystem.begin_now(command.change);
        } else {
            ecosystem.jump_to(command.section);
        }
        applied_.store(command.number, std::memory_order_release);
    }
}

}  // namespace conchordal
