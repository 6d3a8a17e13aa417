#include "compose/form.hpp"

namespace conchordal::growth {
namespace {

/// A theme keeps its chords while the tension is this near to that of its birth.
constexpr double kSameTension = 0.22;
constexpr double kHighTension = 0.62;
constexpr int kMostPlays = 4;
constexpr int kSectionsUntilReturn = 5;

int bars_of_next(const Form::Outlook& outlook) {
    if (!outlook.bars_left) return outlook.phrase_bars;
    const int bars = std::min(outlook.phrase_bars, *outlook.bars_left);
    // One bar left over would be no phrase.
    if (*outlook.bars_left - bars != 1) return bars;
    return bars < kLongestPhrase ? bars + 1 : bars - 1;
}

/// A tense phrase that is not on its way down keeps away from home for as long as it can.
bool stays_tense(const Phrase& phrase) {
    return phrase.tension > kHighTension && phrase.tension_rise > -0.05;
}

/// With three phrases left, one stands alone and leads back to the first theme.
bool needs_bridge(const Form::Outlook& outlook) {
    return outlook.bars_left && *outlook.bars_left / outlook.phrase_bars == 3;
}

int introduction_bars(const Form::Outlook& outlook, Random& random) {
    if (!outlook.builds || outlook.loops) return 0;
    if (!outlook.bars_left) return outlook.phrase_bars / 2;
    if (*outlook.bars_left < 4 * outlook.phrase_bars) return 0;
    const int spare = *outlook.bars_left % outlook.phrase_bars;
    // What the introduction leaves over becomes a short close.
    constexpr std::array<int, 4> kLengths{0, 1, 2, 4};
    return outlook.tempo_is_given ? kLengths[random.below(kLengths.size())] : std::min(spare, 4);
}

}  // namespace

int phrase_bars(Seconds bar) noexcept {
    return bar < Seconds{1.7} ? 8 : bar < Seconds{5.5} ? 4 : 2;
}

Form::Theme& Form::new_theme() noexcept {
    const auto staler = [](const Theme& a, const Theme& b) {
        return std::pair(a.number >= 0, a.last_section) < std::pair(b.number >= 0, b.last_section);
    };
    Theme& theme =
        theme_count_ == 0 ? themes_[0] : *std::min_element(themes_.begin() + 1, themes_.end(), staler);
    theme = {};
    theme.number = theme_count_++;
    return theme;
}

Form::Theme& Form::choose_theme(const Outlook& outlook) noexcept {
    if (theme_count_ == 0) return new_theme();
    if (needs_bridge(outlook)) return theme_count_ > 2 && present_ > 0 ? themes_[present_] : new_theme();
    const bool is_last = outlook.bars_left && *outlook.bars_left < 3 * outlook.phrase_bars;
    if (is_last && !(outlook.loops && sections_ == 1)) return themes_[0];

    Theme* chosen = nullptr;
    double best = 0.35 + 0.12 * chance(random_);  // of a new theme
    for (Theme& theme : themes_) {
        if (theme.number < 0 || theme.question.metre.beats != outlook.metre.beats) continue;
        const int absence = sections_ - theme.last_section;
        const bool is_first = theme.number == 0;
        if (absence == 1 && in_a_row_ > 1) continue;
        if (theme.plays >= kMostPlays && !(is_first && absence >= kSectionsUntilReturn)) continue;
        const double miss = std::abs(theme.question.tension - outlook.tension) / kSameTension;
        double score = 0.6 - 0.2 * miss * miss + 0.12 * chance(random_);
        if (absence == 1) score += theme.plays > 1 ? -0.3 : is_first ? 0.15 : -0.15;
        if (is_first && absence >= kSectionsUntilReturn) score += 0.4;
        // The first theme ends the piece, and must have been away before that.
        if (is_first && outlook.bars_left && *outlook.bars_left < 5 * outlook.phrase_bars) continue;
        if (score <= best) continue;
        best = score;
        chosen = &theme;
    }
    return chosen != nullptr ? *chosen : new_theme();
}

Cadence Form::cadence_of(const Phrase& phrase, const Outlook& outlook) noexcept {
    const double draw = random_.uniform();
    if (outlook.bars_left && *outlook.bars_left <= phrase.bars)
        return outlook.loops ? Cadence::open : Cadence::final;
    const bool tense = phrase.tension > kHighTension;
    if (phrase.closes_section && phrase.opens_section) return Cadence::open;
    const double at_end = phrase.tension + phrase.tension_rise / 2;
    if (phrase.closes_section && at_end > 0.8 && phrase.tension_rise > -0.05) return Cadence::away;
    if (phrase.closes_section) return at_end > kHighTension ? Cadence::open : Cadence::home;
    if (phrase.tension < 0.15 && draw < 0.6) return Cadence::home;
    return tense || draw < 0.6 * phrase.tension - 0.1 ? Cadence::away : Cadence::open;
}

Model Form::model_for(const Phrase& phrase, const Theme& theme) const noexcept {
    const Phrase& same = phrase.opens_section ? theme.question : theme.answer;
    const Phrase& model = same.bars > 0 ? same : theme.question;
    if (model.bars == 0 || model.metre.beats != phrase.metre.beats) return {};
    const bool keeps_chords = std::abs(model.tension - phrase.tension) < kSameTension;
    // An answer begins as its question did.
    if (same.bars == 0) return {&model, 0, std::min(model.bars, phrase.bars) / 2, true};
    // A short close sings the end of the answer once more.
    if (phrase.bars < model.bars && phrase.cadence == Cadence::final) {
        return {&model, model.bars - phrase.bars, phrase.bars, keeps_chords};
    }
    return {&model, 0, phrase.bars == model.bars ? phrase.bars : std::min(phrase.bars, model.bars) - 1,
            keeps_chords};
}

Phrase Form::next(const Phrase* previous, const Key& key, const Outlook& outlook) noexcept {
    Phrase phrase;
    phrase.metre = outlook.metre;
    phrase.tension = outlook.tension;
    phrase.tension_rise = outlook.tension_rise;
    phrase.home = key.circle().home();
    BassLeader::Wish wish;
    wish.may_invert = outlook.may_invert;
    if (previous != nullptr) wish.previous = previous->changes.back().chord.root();
    const bool new_home = previous == nullptr || !key.circle().same(previous->home, phrase.home);

    if (previous == nullptr && (phrase.bars = introduction_bars(outlook, random_)) > 0) {
        phrase.cadence = phrase.bars == 1 ? Cadence::home : Cadence::away;
        wish.starts_home = true;
        Taste slow = outlook.taste;
        slow.pace = std::min(slow.pace, 1.0);
        bass_.lead(phrase, key, slow, wish, random_);
        return phrase;
    }

    phrase.bars = bars_of_next(outlook);
    const bool is_last = outlook.bars_left && *outlook.bars_left <= phrase.bars;
    phrase.opens_section = !answer_is_due_ && !(is_last && theme_count_ > 0);
    const bool is_bridge = phrase.opens_section && theme_count_ > 0 && needs_bridge(outlook);
    phrase.closes_section = !phrase.opens_section || is_last || is_bridge;
    answer_is_due_ = !phrase.closes_section;
    if (phrase.opens_section) {
        const auto chosen = static_cast<std::size_t>(&choose_theme(outlook) - themes_.data());
        in_a_row_ = chosen == present_ ? in_a_row_ + 1 : 1;
        present_ = chosen;
        ++themes_[present_].plays;
        themes_[present_].last_section = sections_++;
    }
    Theme& theme = themes_[present_];
    phrase.theme = theme.number;
    phrase.section = sections_ - 1;
    phrase.cadence = cadence_of(phrase, outlook);

    wish.model = model_for(phrase, theme);
    Phrase& stored = phrase.opens_section ? theme.question : theme.answer;
    const bool returns = stored.bars > 0;
    if (is_bridge) wish.model.keeps_chords = false;
    if (returns && wish.model.keeps_chords && !is_last && !stays_tense(phrase))
        phrase.cadence = stored.cadence;
    const bool is_restful = returns ? phrase.tension < 0.85 && !stays_tense(phrase)
                                    : phrase.opens_section || phrase.tension < kHighTension;
    const bool is_whole = phrase.opens_section || phrase.bars == outlook.phrase_bars;
    wish.starts_home = new_home || (theme.number == 0 && is_whole && is_restful);
    wish.may_swerve = !is_last;
    const bool contrasts = phrase.opens_section && theme.plays == 1 && phrase.tension > 0.25;
    wish.leaves_home = !wish.starts_home && (contrasts || (returns && stays_tense(phrase)));
    phrase.drives_home = phrase.cadence == Cadence::final && stays_tense(phrase);
    bass_.lead(phrase, key, outlook.taste, wish, random_);

    TuneWish tune = outlook.tune;
    tune.model = wish.model;
    tune.previous = previous;
    if (returns) {
        const double rise = phrase.tension - stored.tension;
        tune.ornament = std::clamp(1.2 * rise + (rise < -0.1 ? 0 : 0.6 * tune.settings.density - 0.1), -0.8,
                                   phrase.drives_home ? 0.9 : 0.65);
    }
    grow_tune(phrase, key, tune, random_);
    if (!returns) stored = phrase;
    return phrase;
}

}  // namespace conchordal::growth
