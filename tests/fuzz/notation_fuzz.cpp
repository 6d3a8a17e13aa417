#include "score/notation.hpp"

#include "fuzz.hpp"

using namespace conchordal;

FUZZ_TARGET {
    const NotationText text{bytes, {}, "input"};
    for (const NotationContext& context :
         {NotationContext{}, NotationContext{{Pitch{6300}, Mode::minor}, {6, 8}, true}}) {
        SignBudget budget;
        SignBudget second_budget;
        if (const auto notes = fuzz::unless_refused([&] { return read_notes(text, context, budget); })) {
            const std::string written = join_bars(write_notes(*notes, context));
            fuzz::expect(read_notes({written, {}, "output"}, context, second_budget) == *notes);
        }
        if (const auto chords = fuzz::unless_refused([&] { return read_chords(text, context, budget); })) {
            const std::string written = join_bars(write_chords(*chords, context));
            fuzz::expect(read_chords({written, {}, "output"}, context, second_budget) == *chords);
        }
    }
    fuzz::unless_refused([&] { return read_motif(bytes, {}); });
}
