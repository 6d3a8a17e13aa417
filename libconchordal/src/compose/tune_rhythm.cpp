#include "compose/tune_rhythm.hpp"

namespace conchordal::growth {
namespace {

int notes_in_a_bar(const Phrase& phrase, const TuneWish& wish) {
    // A singer's pace depends less on the tempo than the beat does.
    const double per_beat = (0.4 + 1.1 * wish.settings.density) * (0.7 + 0.75 * phrase.tension) *
                            std::sqrt(wish.beat / Seconds{0.6});
    return std::clamp(static_cast<int>(std::lround(per_beat * phrase.metre.beats)), 2, 10);
}

Slot breath_of(const Metre& metre) {
    return metre.beats < 3 ? kHalfBeat : kBeat;
}

/// Appends the notes of one bar of `source` as bar `to` of `tune`.
void copy_bar(const Tune& source, int from, int to, Slot bar, int Echo::*link, Tune& tune, Echoes& echoes) {
    const std::size_t count = source.size();  // it may be `tune` itself
    for (std::size_t i = 0; i < count; ++i) {
        if (source[i].slot < from * bar || source[i].slot >= (from + 1) * bar) continue;
        tune.push_back({source[i].slot + (to - from) * bar, 0, {}});
        echoes.push_back({});
        echoes.back().*link = static_cast<int>(i);
    }
}

/// Varies the notes from `first` on, which fill a bar up to `end`.
void ornament(std::size_t first, Slot end, double amount, Tune& tune, Echoes& echoes, Random& random) {
    const Tune plain = tune;
    const Echoes links = echoes;
    tune.truncate(first);
    echoes.truncate(first);
    for (std::size_t i = first; i < plain.size(); ++i) {
        const Slot next = i + 1 < plain.size() ? plain[i + 1].slot : end;
        const double draw = random.uniform();
        if (plain[i].slot % kBeat != 0 && next - plain[i].slot <= kHalfBeat && draw < -amount) continue;
        tune.push_back(plain[i]);
        echoes.push_back(links[i]);
        if (next - plain[i].slot < kBeat || draw >= amount || tune.size() - first > 8) continue;
        for (Slot slot = next - (next - plain[i].slot >= 2 * kBeat ? kBeat : kHalfBeat); slot < next;
             slot += kHalfBeat) {
            tune.push_back({slot, 0, {}});
            echoes.push_back({});
        }
    }
}

/// Up to two short notes before the bar line, if the phrase before has left room after its breath.
void add_upbeat(Phrase& phrase, const TuneWish& wish, Echoes& echoes, Random& random) {
    const Phrase* previous = wish.previous;
    const double draw = random.uniform();
    if (previous == nullptr || previous->metre.beats != phrase.metre.beats || phrase.metre.beats < 3) return;
    Slot room = kBeat;
    if (!previous->tune.empty()) {
        const Slot last_note = previous->slots() - previous->tune.back().slot;
        room = std::min(room, last_note - 2 * kBeat - kHalfBeat);
    }
    const auto add = [&](Slot slot, int in_model) {
        if (-slot > room) return;
        phrase.tune.push_back({slot, 0, {}});
        echoes.push_back({.in_model = in_model});
    };
    if (wish.model.covers(0) && !wish.model.phrase->tune.empty()) {
        const Tune& model = wish.model.phrase->tune;
        for (std::size_t i = 0; wish.model.first_bar == 0 && model[i].slot < 0; ++i)
            add(model[i].slot, static_cast<int>(i));
        return;
    }
    if (draw < 0.45) add(-std::max(room, kHalfBeat), -1);
    if (draw < 0.4 * wish.settings.density && room == kBeat) add(-kHalfBeat, -1);
}

}  // namespace

Echoes lay_out_tune(Phrase& phrase, const TuneWish& wish, Random& random) noexcept {
    const Metre metre{phrase.metre.beats,
                      wish.beat > Seconds{0.8} && wish.settings.density > 0.45 ? 1 : kHalfBeat};
    const Slot bar = metre.slots();
    Tune& tune = phrase.tune;
    Echoes echoes;
    tune.clear();
    add_upbeat(phrase, wish, echoes, random);
    const auto add = [&](Slot slot) {
        tune.push_back({slot, 0, {}});
        echoes.push_back({});
    };

    const int notes = notes_in_a_bar(phrase, wish);
    // The motif is one bar or two, and comes again at once.
    const int motif = phrase.bars > 5 || random.uniform() < 0.55 ? 2 : 1;
    const bool has_model = wish.model.phrase != nullptr && !wish.model.phrase->tune.empty();
    for (int index = 0; index + 1 < phrase.bars; ++index) {
        const std::size_t before = tune.size();
        const bool runs_up = index + 2 == phrase.bars;
        if (has_model && wish.model.covers(index * bar)) {
            copy_bar(wish.model.phrase->tune, index + wish.model.first_bar, index, bar, &Echo::in_model, tune,
                     echoes);
            // The first bar says which theme this is.
            if (index > 0) ornament(before, (index + 1) * bar, wish.ornament, tune, echoes, random);
        } else if (index >= motif && (index < 2 * motif || index == 4) && !(runs_up && has_model)) {
            copy_bar(tune, index - motif, index, bar, &Echo::earlier, tune, echoes);
        }
        if (tune.size() > before) continue;
        const bool calm = motif == 2 && index % 2 == 1 && !runs_up;
        const int count = calm ? (notes + 1) / 2 + static_cast<int>(random.below(2))
                               : notes + (runs_up && random.uniform() < 0.6 ? 1 : 0);
        for (const Slot slot : grow_cell(metre, count, wish.settings.syncopation, calm, random))
            add(index * bar + slot);
    }

    const std::size_t before = tune.size();
    const bool whole = has_model && wish.model.covers(phrase.last_bar()) && phrase.cadence != Cadence::final;
    if (whole) {
        copy_bar(wish.model.phrase->tune, wish.model.phrase->bars - 1, phrase.bars - 1, bar, &Echo::in_model,
                 tune, echoes);
    }
    if (tune.size() == before) {
        add(phrase.last_bar());
        // A question may lean on the note above its last one.
        const bool leans = !phrase.closes_section && metre.beats > 3 && random.uniform() < 0.3;
        if (leans) add(phrase.last_bar() + kBeat);
    }

    for (std::size_t i = 0; i < tune.size(); ++i)
        tune[i].length =
            (i + 1 < tune.size() ? tune[i + 1].slot : phrase.slots() - breath_of(metre)) - tune[i].slot;
    return echoes;
}

}  // namespace conchordal::growth
