#include "instruments/sustained_body.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "dsp/vector_math.hpp"
#include "instruments/body_settings.hpp"
#include "instruments/fading_tone.hpp"
#include "instruments/partial_texture.hpp"

namespace conchordal {
namespace {

/// Pitch and amplitudes are aimed this often, and move in straight lines between.
constexpr Seconds kAimingInterval{0.0107};
constexpr double kLeastReshaping = 0.006;  // the move in pitch that is worth a new spectrum: 10 cents
constexpr float kSilentPartial = 1e-3F;
constexpr float kNepersPerDb = 0.11513F;
constexpr Seconds kSwayTime{0.35};
constexpr Seconds kShimmerTime{0.09};
constexpr Seconds kVibratoEasing{0.08};
/// How much of a full attack a note has that is slurred to the one before.
constexpr float kSlur = 0.3F;
/// As a note starts or ends, partial k has 1 / (1 + this × (k - 1)) of its amplitude.
constexpr float kMuffling = 0.7F;
constexpr double kMostSway = 2.5;  // in standard deviations
constexpr Seconds kJitterTime{0.012};
constexpr double kLeastLeap = 0.01;   // in one tick, as a share of the pitch; a smaller move is a slide
constexpr float kTonguedDip = 0.35F;  // what is left of a repeated note between its two halves

/// A long note grows to its height a little before its middle, and ends `depth` under that.
Decibels swell_at(Seconds age, Seconds length, Decibels depth) {
    constexpr Seconds kShortest{0.5};
    constexpr Seconds kFull{1.8};
    if (length <= kShortest) return {};
    const double part = std::min(age / length, 1.0);
    return depth * (std::min(1.0, (length - kShortest) / (kFull - kShortest)) *
                    (0.67 * std::sin(kPi * part) - 0.59 * part));
}

class SustainedBody final : public Body {
public:
    SustainedBody(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

    void start(double step, const Timbre& timbre, Random& random) noexcept override;
    void reshape(const Timbre& timbre) noexcept override;
    void render(double step, float onset, Tick& out) noexcept override;
    void expect_note(Seconds length, bool is_slurred) noexcept override { expected_ = {length, is_slurred}; }
    void follow_envelope(float gain) noexcept override { last_envelope_ = std::exchange(envelope_, gain); }
    void release() noexcept override { is_released_ = true; }
    [[nodiscard]] bool joins_notes() const noexcept override { return settings_.join.has_value(); }
    [[nodiscard]] std::span<const BodyPartial> partials() const noexcept override { return heard_; }

private:
    struct Player {
        OscillatorBank::Voice voice = 0;
        double side = 0;  // of the pitch, -1 to 1
        double pace = 1;  // of its vibrato
        double vibrato_cycles = 0;
        double scoop = 0;  // as a share of the setting
        float sway = 0;
        double ratio = 1;  // to the voice's pitch
        double ratio_slope = 0;
        std::vector<float> shares;  // per partial, with a sign; their squares sum to 1 over the players
        std::vector<float> shimmer;
        std::vector<float> amplitudes;
        std::vector<float> slopes;  // per tick
        std::vector<BlurState> blur;
        float jitter = 0;
        // Only if the body joins its notes:
        std::vector<FadingTone> earlier;  // the last note, and the one before it
        float entry = 1;                  // of the note, from 0 to 1; under 0 it is yet to start
        float gain = 1;
    };
    struct WrittenNote {
        Seconds length;
        bool is_slurred = false;
    };
    struct Breath {
        std::shared_ptr<const NoiseLoop> loop;
        NoisePlayer player;
        float level = 0;  // at the height of the note
        float envelope = 1;
        float gain = 0;
        float retention = 1;  // per tick, of the envelope
        float lag = 0;        // per tick, of the gain behind it
    };

    void seat(Player& player, std::size_t index, double step) noexcept;
    void share_partials() noexcept;
    void begin_note(double step, float accent) noexcept;
    void hand_over(Player& player, double step) noexcept;
    void shape_long_note() noexcept;
    void shape(double step) noexcept;
    void aim(double step) noexcept;
    void aim_player(Player& player, float pitch_octaves) noexcept;
    void add_joined(Player& player, double step, Tick& out) noexcept;
    void add_breath(Tick& out) noexcept;

    const BodySettings& body_;
    const SustainedBodySettings& settings_;
    OscillatorBank& oscillators_;
    Hz rate_;
    Seconds tick_;
    int ticks_per_aim_;
    Seconds interval_;
    Wander sway_;
    Wander shimmer_;
    Wander jitter_;
    std::vector<Wander> blurs_;  // per partial
    std::vector<Player> players_;
    std::vector<Breath> breaths_;
    std::vector<float> spectrum_;  // of the steady note
    std::vector<float> aimed_;     // the same, muffled
    std::vector<float> targets_;   // the same, as one player has it
    std::vector<BodyPartial> heard_;
    std::size_t sounding_ = 0;  // the partials after these are silent, and have been for an aim
    Timbre timbre_;
    Random random_;
    std::uint32_t seed_ = 0;
    double shaped_step_ = 0;
    int ticks_to_aim_ = 0;
    float accent_ = 1;
    Seconds age_;          // of the note
    Seconds vibrato_age_;  // a slur carries it on
    std::optional<WrittenNote> expected_;
    Seconds length_;  // 0 if it is not known
    double last_step_ = 0;
    float envelope_ = 1;
    float last_envelope_ = 1;
    float dip_ = 1;
    float blur_share_ = 0;
    Decibels swelling_;
    bool is_released_ = true;
    float muffled_ = 1;
    float vibrato_depth_ = 0;
    float swell_ = 0;  // what the first player's vibrato does to the breath
};

SustainedBody::SustainedBody(const BodySettings& settings, Hz rate, OscillatorBank& oscillators)
    : body_(settings),
      settings_(settings.own<SustainedBodySettings>()),
      oscillators_(oscillators),
      rate_(rate),
      tick_(to_seconds(kTickFrames, rate)),
      ticks_per_aim_(std::max(1, static_cast<int>(kAimingInterval / tick_))),
      interval_(tick_ * ticks_per_aim_),
      sway_(interval_, kSwayTime),
      shimmer_(interval_, kShimmerTime),
      jitter_(interval_, kJitterTime),
      blurs_(static_cast<std::size_t>(settings.partials)),
      players_(static_cast<std::size_t>(settings_.copies)),
      spectrum_(static_cast<std::size_t>(settings.partials)),
      aimed_(spectrum_.size()),
      targets_(spectrum_.size()),
      heard_(spectrum_.size() + settings_.breath.size() + 1) {
    for (Player& player : players_) {
        player.voice = oscillators.add_voice(spectrum_.size());
        for (auto* array : {&player.shares, &player.shimmer, &player.amplitudes, &player.slopes})
            array->resize(spectrum_.size());
        player.blur.resize(spectrum_.size());
        while (settings_.join && player.earlier.size() < 2)
            player.earlier.emplace_back(oscillators, spectrum_.size(), tick_);
    }
    for (const NoiseBand& band : settings_.breath) {
        Breath& breath = breaths_.emplace_back();
        breath.loop = noise_loop(band.colour, rate);
        breath.lag = static_cast<float>(retention(tick_, band.attack));
        if (band.decay) breath.retention = static_cast<float>(retention(tick_, *band.decay / kNepersIn60Db));
    }
    for (std::size_t k = 0; k < spectrum_.size(); ++k)
        heard_[k].octaves = std::log2(static_cast<float>(k + 1));
}

void SustainedBody::start(double step, const Timbre& timbre, Random& random) noexcept {
    random_ = Random(random.bits());
    seed_ = static_cast<std::uint32_t>(random_.bits());
    for (std::size_t i = 0; i < players_.size(); ++i) seat(players_[i], i, step);
    for (Breath& breath : breaths_) {
        breath.player.start(*breath.loop, random_);
        breath.gain = 0;
        breath.envelope = breath.retention < 1 ? 0 : 1;
    }
    reshape(timbre);
    accent_ = muffled_ = dip_ = 1;
    last_step_ = step;
    swelling_ = {};
    expected_.reset();
    vibrato_depth_ = 0;
    is_released_ = true;
    ticks_to_aim_ = 0;
    shape(step);
}

void SustainedBody::seat(Player& player, std::size_t index, double step) noexcept {
    oscillators_.start(player.voice, step, random_.uniform());
    const std::size_t pairs = std::max<std::size_t>(players_.size() / 2, 1);
    const std::size_t pair = (index + 1) / 2;
    player.side = (index % 2 == 0 ? -1 : 1) * random_.uniform(0.7, 1) * static_cast<double>(pair) /
                  static_cast<double>(pairs);
    player.pace = index == 0 ? random_.uniform(0.97, 1.03) : random_.uniform(0.85, 1.15);
    player.vibrato_cycles = random_.uniform();
    player.sway = player.jitter = 0;
    player.entry = player.gain = 1;
    for (FadingTone& tone : player.earlier) tone.silence();
    player.ratio = 1;
    for (std::size_t k = 0; k < spectrum_.size(); ++k) {
        // Mixed signs keep the crest low, where harmonics in phase would buzz.
        player.shares[k] = random_.uniform() < 0.5 && !settings_.in_phase ? -1 : 1;
        player.blur[k] = {};
        player.shimmer[k] = player.amplitudes[k] = player.slopes[k] = 0;
    }
}

/// The first player is in tune, and has most of the lowest partials. Equal players would beat so
/// slowly and deeply there that a bass note would come and go. Reeds and oscillators that are
/// `in_phase` are meant to.
void SustainedBody::share_partials() noexcept {
    const auto others = static_cast<float>(players_.size() - 1);
    for (std::size_t k = 0; k < spectrum_.size(); ++k) {
        const float presence = settings_.in_phase ? 1 : std::min(1.0F, 0.3F * static_cast<float>(k + 1));
        const float other = static_cast<float>(settings_.chorus) * presence;
        const float first = 1 / std::sqrt(1 + others * other * other);
        for (Player& player : players_)
            player.shares[k] =
                std::copysign(&player == players_.data() ? first : other * first, player.shares[k]);
    }
}

void SustainedBody::reshape(const Timbre& timbre) noexcept {
    timbre_ = timbre;
    shaped_step_ = 0;
    share_partials();
}

void SustainedBody::begin_note(double step, float accent) noexcept {
    const std::optional<WrittenNote> written = std::exchange(expected_, std::nullopt);
    const bool is_joined = settings_.join && written;
    const bool is_slurred = is_joined && written->is_slurred;
    const bool leaps = std::abs(step - last_step_) > kLeastLeap * step;
    // Under a slur the breath or the bow goes on. Any other note is started anew, even with no gap.
    const float attack = is_released_ || (is_joined && !is_slurred) ? 1 : kSlur;
    if (is_joined && leaps) {
        for (Player& player : players_) hand_over(player, step);
    } else if (is_joined && !is_slurred && !is_released_) {
        dip_ = kTonguedDip;
    }
    length_ = written ? written->length : Seconds{};
    if (!is_slurred) vibrato_age_ = {};
    is_released_ = false;
    muffled_ = std::max(muffled_, attack);
    if (accent != accent_) shaped_step_ = 0;
    accent_ = accent;
    age_ = {};
    ticks_to_aim_ = 0;
    for (Player& player : players_) player.scoop = double{attack} * random_.uniform(0.3, 1.7);
    for (Breath& breath : breaths_)
        breath.envelope = std::max(breath.envelope, is_slurred ? attack : std::sqrt(attack));
}

/// Leaves the player's note to die away, and starts the next from nothing on a fresh oscillator.
void SustainedBody::hand_over(Player& player, double step) noexcept {
    constexpr Seconds kMakingRoom{0.03};
    const Seconds wait = &player == players_.data() ? Seconds{} : settings_.lag * random_.uniform();
    std::swap(player.earlier[0], player.earlier[1]);
    player.earlier[1].fade({}, kMakingRoom);
    player.earlier[0].take(player.voice, last_step_ * player.ratio, player.gain, last_envelope_);
    player.earlier[0].fade(wait, settings_.linger);
    oscillators_.start(player.voice, step * player.ratio, random_.uniform());
    set_to_zero(player.amplitudes);
    player.entry = -static_cast<float>(wait / settings_.join.value_or(tick_));
    player.gain = 0;
}

/// A note that swells also brightens, by as much as a harder accent would make it.
void SustainedBody::shape_long_note() noexcept {
    constexpr double kEasing = 0.25;  // per aim
    swelling_ += (swell_at(age_, length_, settings_.swell) - swelling_) * kEasing;
    const auto gain = static_cast<float>(to_gain(swelling_));
    const float slope = kNepersPerDb * static_cast<float>(body_.voicing.hardness) * accent_ * (gain - 1) / 2;
    for (std::size_t k = 0; k < sounding_; ++k) aimed_[k] *= gain * std::exp(slope * heard_[k].octaves);
}

/// Works out the steady note at this pitch and accent, and how the voice will hear it.
void SustainedBody::shape(double step) noexcept {
    shaped_step_ = step;
    const Hz pitch = rate_ * step;
    const Blend blend = blend_at(settings_.tones, pitch);
    const Register& below = settings_.tones[blend.below];
    const Register& above = settings_.tones[blend.above];
    const double tilt_db = tilt_per_octave(body_.voicing, timbre_, accent_);
    blur_share_ = static_cast<float>(std::min(1.0, settings_.blur * to_gain(body_.voicing.noise_gain * 2)));
    const double blur_reach = std::exp2(settings_.blur_width.value / 1200) - 1;
    double power = 0;
    double loudness = 0;
    std::array<double, kMaxPartials> amplitudes{};
    for (std::size_t k = 0; k < spectrum_.size(); ++k) {
        const Hz frequency = pitch * static_cast<double>(k + 1);
        if (frequency > kHighestPartial && k > 0) break;
        if (settings_.blur > 0) blurs_[k] = {interval_, Seconds{1 / (kTau * frequency.value * blur_reach)}};
        const Decibels level{blend.mix(below.level(k), above.level(k)) + tilt_db * double{heard_[k].octaves}};
        amplitudes[k] = to_gain(level + formant_level(body_.voicing, frequency));
        power += amplitudes[k] * amplitudes[k];
        loudness += amplitudes[k] * amplitudes[k] * loudness_weight(frequency);
    }
    const auto noise_of = [&](const NoiseBand& band) {
        return std::sqrt(power) * to_gain(band.level + body_.voicing.noise_gain);
    };
    for (const NoiseBand& band : settings_.breath) {
        if (!band.decay)
            loudness += noise_of(band) * noise_of(band) * loudness_weight(centre_of(band.colour));
    }
    const double scale =
        to_gain(Decibels{blend.mix(below.gain.value, above.gain.value)}) / std::sqrt(loudness);

    const auto players = static_cast<float>(players_.size());
    const Cents width = settings_.vibrato + kMostSway * settings_.sway + settings_.scoop +
                        (players > 1 ? settings_.detune : Cents{}) + kMostSway * settings_.jitter +
                        settings_.blur * settings_.blur_width;
    const auto crest =
        std::sqrt(players) *
        static_cast<float>(to_gain(settings_.shimmer) * (1 + settings_.pulse) *
                           (1 + std::sqrt(settings_.diffusion)) * (1 + std::sqrt(settings_.blur)));
    float strongest = 0;
    for (std::size_t k = 0; k < spectrum_.size(); ++k) {
        const auto amplitude = static_cast<float>(scale * amplitudes[k]);
        spectrum_[k] = amplitude < kSilentPartial ? 0 : amplitude;
        if (spectrum_[k] > 0) sounding_ = std::max(sounding_, k + 1);
        heard_[k].amplitude =
            crest * spectrum_[k] * (k > 0 ? static_cast<float>(to_gain(body_.voicing.ripple)) : 1);
        heard_[k].width = static_cast<float>((width.value + 1) / 1200);
        strongest = std::max(strongest, heard_[k].amplitude);
    }
    for (std::size_t i = 0; i < breaths_.size(); ++i) {
        breaths_[i].level = static_cast<float>(scale * noise_of(settings_.breath[i]));
        heard_[spectrum_.size() + i] = heard_noise(settings_.breath[i].colour, breaths_[i].level, pitch);
    }
    heard_.back() = heard_splatter(strongest);
}

void SustainedBody::aim(double step) noexcept {
    ticks_to_aim_ = ticks_per_aim_;
    if (std::abs(step - shaped_step_) > kLeastReshaping * step) shape(step);
    age_ += interval_;
    vibrato_age_ += interval_;
    const double grown =
        settings_.vibrato_delay > Seconds{0} ? vibrato_age_ / settings_.vibrato_delay - 1 : 1;
    vibrato_depth_ += static_cast<float>(interval_ / kVibratoEasing) *
                      (static_cast<float>(std::clamp(grown, 0.0, 1.0)) - vibrato_depth_);
    const double speaking = retention(interval_, settings_.speech);
    const float rest = is_released_ ? kSlur : 0;
    muffled_ = rest + static_cast<float>(speaking) * (muffled_ - rest);
    for (std::size_t k = 0; k < sounding_; ++k)
        aimed_[k] = spectrum_[k] / (1 + kMuffling * muffled_ * static_cast<float>(k));
    if (settings_.swell > Decibels{0} && length_ > Seconds{0}) shape_long_note();
    if (dip_ < 1) {
        for (std::size_t k = 0; k < sounding_; ++k) aimed_[k] *= dip_;
        dip_ = std::min(1.0F, dip_ + static_cast<float>(interval_ / settings_.join.value_or(tick_)) / 2);
    }

    const auto pitch_octaves = static_cast<float>(std::log2(1 + rate_.value * step));
    for (Player& player : players_) {
        player.scoop *= speaking;
        aim_player(player, pitch_octaves);
    }
    // A partial that has faded out is set to exactly 0, so that the oscillator bank skips it.
    const auto is_gone = [this](const Player& player) {
        return std::abs(player.amplitudes[sounding_ - 1]) < kSilentPartial / 100;
    };
    for (; sounding_ > 0 && spectrum_[sounding_ - 1] == 0 && std::ranges::all_of(players_, is_gone);
         --sounding_) {
        for (Player& player : players_) player.amplitudes[sounding_ - 1] = player.slopes[sounding_ - 1] = 0;
    }
}

void SustainedBody::aim_player(Player& player, float pitch_octaves) noexcept {
    // No player keeps an even vibrato: it hurries and deepens as the pitch sways.
    constexpr double kUnevenness = 0.06;
    player.sway = sway_.next(player.sway, seed_);
    const double sway = std::clamp(double{player.sway}, -kMostSway, kMostSway);
    player.vibrato_cycles +=
        settings_.vibrato_rate.value * player.pace * (1 + kUnevenness * sway) * interval_.value;
    player.vibrato_cycles -= std::floor(player.vibrato_cycles);
    const double swing = double{vibrato_depth_} * std::sin(kTau * player.vibrato_cycles);
    if (settings_.jitter > Cents{0}) player.jitter = jitter_.next(player.jitter, seed_);
    const Cents offset = settings_.detune * player.side + settings_.vibrato * swing + settings_.sway * sway -
                         settings_.scoop * player.scoop + settings_.jitter * double{player.jitter};
    player.ratio_slope = (std::exp2(offset.value / 1200) - player.ratio) / ticks_per_aim_;

    const auto pulse = static_cast<float>(settings_.pulse * swing);
    if (&player == players_.data()) swell_ = pulse;
    // Each player has an instrument, and so resonances, of their own.
    const float place = pitch_octaves + static_cast<float>(1 + offset.value / 1200 + player.side);
    const float ripple = kNepersPerDb * static_cast<float>(body_.voicing.ripple.value);
    const float shimmer = kNepersPerDb * static_cast<float>(settings_.shimmer.value);
    const float per_tick = 1 / static_cast<float>(ticks_per_aim_);
    for (std::size_t k = 0; k < sounding_; ++k) {
        // The lowest partials carry the loudness, and vary least.
        const float freedom = std::min(1.0F, 0.4F * static_cast<float>(k + 1));
        player.shimmer[k] = shimmer_.next(player.shimmer[k], seed_);
        const float nepers =
            freedom * (ripple * ripple_at(place + heard_[k].octaves) + shimmer * player.shimmer[k] + pulse -
                       freedom * (ripple * ripple + shimmer * shimmer));
        targets_[k] = aimed_[k] * player.shares[k] * (1 + nepers * (1 + nepers / 2));
    }
    const std::span<float> targets = std::span(targets_).first(sounding_);
    if (settings_.diffusion > 0)
        pass_through_resonances(targets, place, static_cast<float>(settings_.diffusion));
    if (settings_.blur > 0)
        blur_harmonics(targets, blurs_, player.blur, rate_ * shaped_step_, blur_share_, seed_);
    for (std::size_t k = 0; k < sounding_; ++k)
        player.slopes[k] = (targets[k] - player.amplitudes[k]) * per_tick;
}

void SustainedBody::render(double step, float onset, Tick& out) noexcept {
    if (onset > 0) begin_note(step, onset);
    last_step_ = step;
    if (ticks_to_aim_ == 0) aim(step);
    --ticks_to_aim_;
    Tick wave;
    if (settings_.join) set_to_zero(out);
    for (Player& player : players_) {
        const bool is_first = &player == players_.data();
        player.ratio += player.ratio_slope;
        add_scaled(player.slopes, 1, player.amplitudes.data());
        oscillators_.set_amplitudes(player.voice, player.amplitudes);
        if (settings_.join) {
            add_joined(player, step, out);
            continue;
        }
        oscillators_.render(player.voice, step * player.ratio, is_first ? out : wave);
        if (!is_first) add_scaled(wave, 1, out.data());
    }
    add_breath(out);
}

void SustainedBody::add_joined(Player& player, double step, Tick& out) noexcept {
    player.entry = std::min(1.0F, player.entry + static_cast<float>(tick_ / settings_.join.value_or(tick_)));
    const float part = std::max(player.entry, 0.0F);
    const float gain = part * (2 - part);  // quick at first, since the last note falls quickly too
    Tick wave;
    oscillators_.render(player.voice, step * player.ratio, wave);
    add_ramped(wave, std::exchange(player.gain, gain), gain, out.data());
    for (FadingTone& tone : player.earlier) tone.add_to(out, envelope_);
}

void SustainedBody::add_breath(Tick& out) noexcept {
    constexpr float kStill = 1e-5F;
    for (Breath& breath : breaths_) {
        breath.envelope = breath.envelope < kStill ? 0 : breath.envelope * breath.retention;
        const float wanted = breath.level * breath.envelope * (1 + swell_);
        if (wanted < kStill && breath.gain < kStill) continue;
        breath.gain = wanted + breath.lag * (breath.gain - wanted);
        breath.player.add(breath.gain, random_, out);
    }
}

}  // namespace

std::unique_ptr<Body> make_sustained_body(const BodySettings& settings, Hz rate,
                                          OscillatorBank& oscillators) {
    return std::make_unique<SustainedBody>(settings, rate, oscillators);
}

}  // namespace conchordal
