#include "space/formats/sofa_file.hpp"

#include <mysofa.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <system_error>
#include <vector>

#include "core/error.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kLongestImpulse = 16384;
constexpr std::size_t kLargestSofaBytes = std::size_t{1} << 30;

std::string reason_for(int code) {
    if (code > 0 && code < MYSOFA_INVALID_FORMAT) return std::generic_category().message(code);
    if (code >= MYSOFA_INVALID_ATTRIBUTES)
        return "it does not hold head-related responses in the SOFA convention SimpleFreeFieldHRIR";
    return "it is damaged, or is no SOFA file";
}

std::span<const float> values_of(const MYSOFA_ARRAY& array) {
    return {array.values, array.values != nullptr ? array.elements : 0};
}

bool are_finite(std::span<const float> values) {
    return std::all_of(values.begin(), values.end(), [](float value) { return std::abs(value) < 1e20F; });
}

/// libmysofa checks the attributes, but not that the arrays have the sizes that it states.
bool is_whole(const MYSOFA_HRTF& set) {
    const std::size_t count = set.M;
    const std::span<const float> rates = values_of(set.DataSamplingRate);
    const std::span<const float> delays = values_of(set.DataDelay);
    return count > 0 && set.R == 2 && set.N > 0 && values_of(set.DataIR).size() == 2 * count * set.N &&
           values_of(set.SourcePosition).size() == 3 * count && !rates.empty() && rates[0] >= 8000 &&
           rates[0] <= 768000 && (delays.empty() || delays.size() == 2 || delays.size() == 2 * count) &&
           are_finite(values_of(set.DataIR)) && are_finite(values_of(set.SourcePosition)) &&
           are_finite(delays);
}

/// libmysofa stops unpacking when it has enough bytes, and so may never come to a checksum. This finds the
/// packed streams by trial: what is no stream fails within one block.
bool has_broken_stream(std::string bytes) {
    constexpr std::size_t kLongestBlock = 65536;
    std::vector<Bytef> unpacked(kLongestBlock);
    constexpr char kZlibMark = 0x78;
    for (std::size_t at = 0; (at = bytes.find(kZlibMark, at)) != std::string::npos;) {
        z_stream stream{};
        stream.next_in = reinterpret_cast<Bytef*>(&bytes[at]);
        stream.avail_in = static_cast<uInt>(bytes.size() - at);
        int status = inflateInit(&stream);
        while (status == Z_OK) {
            stream.next_out = unpacked.data();
            stream.avail_out = static_cast<uInt>(unpacked.size());
            status = inflate(&stream, Z_NO_FLUSH);
        }
        inflateEnd(&stream);
        if (status != Z_STREAM_END && stream.total_out > kLongestBlock) return true;
        at += status == Z_STREAM_END ? stream.total_in : 1;
    }
    return false;
}

/// Among equals, the farthest from the head and then the farthest ahead.
std::size_t nearest_measurement(const MYSOFA_HRTF& set, Position direction) {
    const std::span<const float> sources = values_of(set.SourcePosition);
    std::size_t nearest = 0;
    double best = -HUGE_VAL;
    for (std::size_t i = 0; i < set.M; ++i) {
        const Position source{sources[3 * i], sources[3 * i + 1], sources[3 * i + 2]};
        const double metres = metres_between(source, {});
        if (metres == 0) continue;
        const double score =
            (dot(source, direction) + 1e-4 * source.x) / metres + 1e-3 * std::min(metres, 2.0);
        if (score > best) nearest = i;
        best = std::max(best, score);
    }
    return nearest;
}

}  // namespace

Head read_sofa_file(const std::string& path, Hz rate) {
    const std::string name = path.empty() ? "the default SOFA file of libmysofa" : path;
    const auto refuse = [&](std::string_view reason) {
        fail("space.sofa: cannot read {}: {}{}", name, reason,
             path.empty() ? "; name another with space.sofa" : "");
    };
    std::error_code error;
    if (path == "-" ||
        (std::filesystem::exists(path, error) && !std::filesystem::is_regular_file(path, error)))
        refuse("expected a plain file");
    int code = MYSOFA_OK;
    const std::unique_ptr<MYSOFA_HRTF, void (*)(MYSOFA_HRTF*)> set(
        mysofa_load(path.empty() ? nullptr : path.c_str(), &code), mysofa_free);
    if (set && code == MYSOFA_OK) code = mysofa_check(set.get());
    if (!set || code != MYSOFA_OK) refuse(reason_for(code));
    if (!is_whole(*set) || (!path.empty() && has_broken_stream(read_file(path, kLargestSofaBytes))))
        refuse(reason_for(MYSOFA_INVALID_FORMAT));
    mysofa_tocartesian(set.get());

    const Hz measured_rate{set->DataSamplingRate.values[0]};
    const std::span<const float> delays = values_of(set->DataDelay);
    std::vector<EarResponses> measured(Head::kDirections);
    for (std::size_t direction = 0; direction < measured.size(); ++direction) {
        const std::size_t nearest = nearest_measurement(*set, Head::direction(direction));
        for (std::size_t ear = 0; ear < 2; ++ear) {
            const std::size_t row = 2 * nearest + ear;
            const std::span<const float> impulse =
                values_of(set->DataIR).subspan(row * set->N, std::min<std::size_t>(set->N, kLongestImpulse));
            if (std::all_of(impulse.begin(), impulse.end(), [](float value) { return value == 0; }))
                refuse("one of its responses is silent");
            measured[direction].impulses[ear].assign(impulse.begin(), impulse.end());
            if (!delays.empty())
                measured[direction].delays[ear] = Seconds{delays[row % delays.size()] / measured_rate.value};
        }
    }
    return {measured, measured_rate, rate};
}

}  // namespace conchordal
