#include "compose/harmony/colours.hpp"

#include <cmath>

#include "compose/chance.hpp"

namespace conchordal {

Chord colour_chord(const Triad& triad, const Scale& scale, const ColourRequest& request,
                   Random random) noexcept {
    const Character& character = request.character;
    const PitchCircle& circle = scale.circle();
    Chord chord = triad.chord;
    if (chord.tones.size() < 3 || triad.kind == Triad::Kind::suspended) return chord;
    const Pitch root = chord.root();
    const Cents third = triad.kind == Triad::Kind::major ? scale.major_third() : scale.minor_third();
    const Cents fifth = triad.kind == Triad::Kind::diminished ? 2 * third : scale.fifth();
    const Cents fourth = circle.period() - scale.fifth();
    const bool falls =
        request.next != nullptr && scale.move_between(root, request.next->root()) == RootMove::fifth_down;
    const bool is_dominant = triad.kind == Triad::Kind::major && !scale.is_pentatonic() &&
                             (triad.fifths == 1 || (falls && triad.foreign_tones > 0));

    const bool is_rich = happens(request.is_final ? 2 * request.richness - 1 : request.richness, random);
    const bool has_dominant_seventh = happens(character.dominant_sevenths, random) && is_dominant;
    const bool likes_sixth = happens(character.sixths, random) && triad.fifths <= 0 && triad.fifths >= -1;
    const double suspending = is_dominant ? 2 : std::abs(triad.fifths) <= 1 ? 0.8 : 0.2;
    const bool suspends = happens(character.suspensions * suspending, random);
    if (suspends && !request.is_settled && triad.foreign_tones == 0 && fifth == scale.fifth()) {
        const Cents second = scale.fifth() - fourth;
        const bool takes_fourth = scale.has(root + fourth) && (is_dominant || !scale.has(root + second));
        if (takes_fourth || scale.has(root + second))
            return scale.stack(root, {takes_fourth ? fourth : second, fifth});
    }
    if (has_dominant_seventh ||
        (is_rich && is_dominant && (scale.has(root + fifth + scale.minor_third()) || falls))) {
        chord = scale.stack(root, {third, fifth, fifth + scale.minor_third()});
    } else if (is_rich) {
        const Cents sixth = fourth + scale.major_third();
        const Cents first_choice = likes_sixth ? sixth : fifth + scale.minor_third();
        for (const Cents added :
             {first_choice, fifth + scale.minor_third(), fifth + scale.major_third(), sixth}) {
            const bool is_major_on_minor =
                triad.kind == Triad::Kind::minor && added == fifth + scale.major_third();
            if (!scale.has(root + added) || is_major_on_minor) continue;
            chord = scale.stack(root, {third, fifth, added});
            break;
        }
    }

    const auto is_step_from_third = [&](const Chord* other) {
        return other != nullptr && !circle.same(other->bass, root + third) &&
               std::abs(scale.twelfths(circle.offset(other->bass, root + third))) < 2.5;
    };
    const int steps =
        (is_step_from_third(request.before) ? 1 : 0) + (is_step_from_third(request.next) ? 1 : 0);
    if (happens(character.inversions * steps * steps / 4, random) && !request.is_settled &&
        !request.keeps_root)
        chord.bass = kMiddleC + circle.above(kMiddleC, circle.snap(root + third));
    return chord;
}

}  // namespace conchordal
