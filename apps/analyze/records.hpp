#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/summaries.hpp"
#include "hearing/impression.hpp"
#include "hearing/levels.hpp"
#include "io/descriptor.hpp"

namespace conchordal {

/// A rounded number, or null.
template <class Unit>
Value value_of(const std::optional<Quantity<Unit>>& amount, int decimals) {
    return amount ? Value(rounded(amount->value, decimals)) : Value();
}

struct Recording {
    std::string file;
    Hz rate;
    std::size_t channels = 0;
    FrameCount frames = 0;
    Levels levels;
};

Value summary_record(const Recording& recording, const Impression& impression,
                     const std::vector<Well>& wells);
/// The summary as a terminal shows it.
std::vector<SummaryColumn> summary_columns();

Value frame_record(const Moment& moment, const std::vector<Well>& wells);
/// The same as CSV, with only the best well. Both end their line.
std::string frame_csv_heading();
std::string frame_csv_row(const Moment& moment, const std::vector<Well>& wells);

}  // namespace conchordal
