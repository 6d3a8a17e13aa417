#include "score/slices.hpp"

#include <algorithm>
#include <map>

namespace conchordal {

std::vector<std::vector<Slice>> slice_bars(const WrittenNotes& notes, Metre metre) {
    std::vector<std::vector<Slice>> bars(notes.size());
    std::map<Pitch, SliceNote> sounding;
    Slice* before = nullptr;
    for (std::size_t bar = 0; bar < notes.size(); ++bar) {
        const auto& written = notes[bar];
        if (!written) {
            sounding.clear();
            continue;
        }
        std::vector<Note> starting = *written;
        std::ranges::stable_sort(starting, comes_before);
        const auto end_of = [&](const SliceNote& held) {
            return held.note.end() - metre.length() * static_cast<std::int64_t>(bar - held.bar);
        };
        auto next = starting.begin();
        for (BeatTime place; place < metre.length();) {
            std::erase_if(sounding, [&](const auto& entry) { return end_of(entry.second) <= place; });
            for (; next != starting.end() && next->start <= place; ++next) {
                if (next->end() > place) sounding[next->pitch] = {*next, bar};
            }
            Slice slice{place, {}, {}};
            place = next != starting.end() ? std::min(next->start, metre.length()) : metre.length();
            for (auto& [pitch, held] : sounding) {
                if (!held.begins) {
                    std::ranges::lower_bound(before->notes, pitch, {}, [](const SliceNote& member) {
                        return member.note.pitch;
                    })->goes_on = true;
                }
                slice.notes.push_back(held);
                held.begins = false;
                place = std::min(place, end_of(held));
            }
            slice.length = place - slice.start;
            before = &bars[bar].emplace_back(std::move(slice));
        }
    }
    return bars;
}

}  // namespace conchordal
