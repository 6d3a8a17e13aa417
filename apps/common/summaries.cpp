#include "common/summaries.hpp"

#include <algorithm>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "common/output_names.hpp"
#include "core/error.hpp"
#include "settings/formats/descriptor.hpp"
#include "system/depfile.hpp"
#include "system/log.hpp"
#include "system/output_file.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kWidestName = 40;

struct Outcome {
    Value summary;
    std::string error;  ///< Empty if the file was good.
};

Outcome attempt(const SummaryJob& job, std::size_t index) {
    try {
        return {job.summarize(job.files[index]), ""};
    } catch (const Error& error) {
        return {{}, error.what()};
    } catch (const std::exception& error) {
        return {{}, fmt::format("{}: {}", job.files[index], error.what())};
    }
}

/// Workers that take the files in order, and hold each outcome until it is asked for.
class Outcomes {
public:
    explicit Outcomes(const SummaryJob& job) : job_(job) {
        const std::size_t count = std::min(static_cast<std::size_t>(job.threads), job.files.size());
        if (count < 2) return;
        for (std::size_t i = 0; i < count; ++i) {
            workers_.emplace_back([this](const std::stop_token& stop) { work(stop); });
        }
    }

    Outcome take(std::size_t index) {
        if (workers_.empty()) return attempt(job_, index);
        std::unique_lock lock(mutex_);
        finished_.wait(lock, [&] { return waiting_.contains(index); });
        return std::move(waiting_.extract(index).mapped());
    }

private:
    void work(const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        while (next_ < job_.files.size() && !stop.stop_requested()) {
            const std::size_t index = next_++;
            lock.unlock();
            Outcome outcome = attempt(job_, index);
            lock.lock();
            waiting_.emplace(index, std::move(outcome));
            finished_.notify_one();
        }
    }

    const SummaryJob& job_;
    std::mutex mutex_;
    std::condition_variable finished_;
    std::map<std::size_t, Outcome> waiting_;
    std::size_t next_ = 0;
    std::vector<std::jthread> workers_;  // last, so that they end before the rest goes
};

std::size_t characters(std::string_view text) {
    return static_cast<std::size_t>(
        std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xC0) != 0x80; }));
}

std::string padding(std::string_view text, std::size_t width) {
    std::string spaces(width - std::min(width, characters(text)), ' ');
    return spaces;
}

class Table {
public:
    explicit Table(const SummaryJob& job) : job_(job) {
        for (const std::string& file : job.files) {
            name_width_ = std::max(name_width_, std::min(characters(escape_terminal(file)), kWidestName));
        }
    }

    std::string lines(const std::string& file, const Value& summary) {
        if (job_.files.size() == 1) return line_per_column(file, summary);
        std::string text;
        if (!std::exchange(headed_, true)) {
            text = row("file", [](const SummaryColumn& column) { return std::string(column.heading); });
        }
        return text +
               row(escape_terminal(file), [&](const SummaryColumn& column) { return column.cell(summary); });
    }

private:
    template <class Cell>
    [[nodiscard]] std::string row(const std::string& name, const Cell& cell) const {
        std::string text = name + padding(name, name_width_);
        for (const SummaryColumn& column : job_.columns) {
            if (column.width == 0) continue;
            const std::string content = cell(column);
            text += "  " + padding(content, static_cast<std::size_t>(column.width)) + content;
        }
        return text + "\n";
    }

    [[nodiscard]] std::string line_per_column(const std::string& file, const Value& summary) const {
        std::size_t width = 0;
        for (const SummaryColumn& column : job_.columns) width = std::max(width, characters(column.heading));
        std::string text = escape_terminal(file) + "\n";
        for (const SummaryColumn& column : job_.columns) {
            text += fmt::format("  {}{}  {}\n", column.heading, padding(column.heading, width),
                                column.cell(summary));
        }
        return text;
    }

    const SummaryJob& job_;
    std::size_t name_width_ = 4;
    bool headed_ = false;
};

}  // namespace

const Value& value_at(const Value& summary, std::string_view path) {
    static const Value missing;
    const std::size_t dot = path.find('.');
    const Value* const member = summary.find(path.substr(0, dot));
    if (member == nullptr) return missing;
    return dot == std::string_view::npos ? *member : value_at(*member, path.substr(dot + 1));
}

SummaryColumn number_column(std::string_view heading, std::string_view path, int decimals, int width) {
    const auto cell = [path, decimals](const Value& summary) {
        const Value& value = value_at(summary, path);
        return value.is(Value::Type::number) ? fmt::format("{:.{}f}", value.number(), decimals) : "-";
    };
    return {heading, cell, width};
}

OutputFile open_json_output(const std::string& path) {
    check_output_name("-o", path, ".json .jsonl .ndjson");
    return OutputFile(path.empty() ? "-" : path);
}

int print_summaries(const SummaryJob& job) {
    if (std::count(job.files.begin(), job.files.end(), "-") > 1) {
        fail("standard input (-) is named more than once, but can be read only once");
    }
    // In argument order, whichever thread opens them first.
    for (const std::string& file : job.files) note_input(file);
    OutputFile output = open_json_output(job.output);
    const bool as_table = output.is_terminal() && !job.force_json;
    Table table(job);
    Outcomes outcomes(job);

    bool all_good = true;
    for (std::size_t index = 0; index < job.files.size(); ++index) {
        const Outcome outcome = outcomes.take(index);
        if (outcome.error.empty()) {
            output.write(as_table ? table.lines(job.files[index], outcome.summary)
                                  : to_json(outcome.summary) + "\n");
            output.flush();
        } else {
            log_line(Severity::error, outcome.error);
            all_good = false;
        }
    }
    if (!all_good) return 2;
    output.commit();
    return 0;
}

}  // namespace conchordal
