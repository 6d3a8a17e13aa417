#include "instruments/struck_body.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/vector_math.hpp"
#include "instruments/struck_note.hpp"

namespace conchordal {
namespace {

/// The time in which a note makes way: for its own string struck again, or for one note too many.
constexpr Seconds kMakingWay{0.15};
constexpr Seconds kChoking{0.06};
constexpr double kSameString = 0.02;  // as a share of the pitch: a third of a semitone

std::size_t most_partials(const BodySettings& settings) {
    std::size_t most = 0;
    for (const Strike& strike : settings.own<StruckBodySettings>().strikes)
        most = std::max<std::size_t>(most, strike.ratios.empty() ? kMaxPartials : strike.ratios.size());
    return std::min(most, static_cast<std::size_t>(settings.partials));
}

class StruckBody final : public Body {
public:
    StruckBody(const BodySettings& settings, Hz rate);

    void start(double step, const Timbre& timbre, Random& random) noexcept override;
    void reshape(const Timbre& timbre) noexcept override { context_.timbre = timbre; }
    void render(double step, float onset, Tick& out) noexcept override;
    void expect_note(Seconds /*length*/, bool /*is_slurred*/) noexcept override {
        if (settings_.damps_last) release();
    }
    void release() noexcept override;
    [[nodiscard]] std::span<const BodyPartial> partials() const noexcept override;
    [[nodiscard]] bool is_struck() const noexcept override { return true; }
    [[nodiscard]] float ringing() const noexcept override { return std::min(notes_[newest_].left(), 1.0F); }

private:
    void strike(float accent) noexcept;
    [[nodiscard]] std::size_t before(std::size_t note) const noexcept {
        return (note + notes_.size() - 1) % notes_.size();
    }

    const StruckBodySettings& settings_;
    StruckContext context_;
    std::vector<StruckNote> notes_;  // used in turn; one more than may ring, for the one that makes way
    std::size_t newest_ = 0;
    double step_ = 0;
    double tremolo_cycles_ = 0;
    Seconds struck_at_;
    mutable std::vector<BodyPartial> heard_;  // worked out only when it is asked for
    mutable bool is_heard_stale_ = true;
};

StruckBody::StruckBody(const BodySettings& settings, Hz rate)
    : settings_(settings.own<StruckBodySettings>()), context_{settings, rate, to_seconds(kTickFrames, rate),
                                                              {},       {},   Random(),
                                                              {}} {
    for (const Strike& strike : settings_.strikes) {
        auto& loops = context_.loops.emplace_back();
        for (const NoiseBand& band : strike.noise) loops.push_back(noise_loop(band.colour, rate));
    }
    const std::size_t partials = most_partials(settings) + settings_.knocks.size();
    for (int note = 0; note <= settings_.overlap; ++note) notes_.emplace_back(partials);
    heard_.reserve(notes_.size() * (partials + kMaxNoiseBands) + 1);
}

void StruckBody::start(double step, const Timbre& timbre, Random& random) noexcept {
    context_.timbre = timbre;
    context_.random = Random(random.bits());
    tremolo_cycles_ = 0;
    step_ = step;
    struck_at_ = context_.now - Seconds{1};
    for (StruckNote& note : notes_) note.silence();
    // So that it has partials to taste with before its first note.
    notes_[newest_].plan(context_, step, 1);
    is_heard_stale_ = true;
}

void StruckBody::strike(float accent) noexcept {
    // In a roll the oldest note must be gone by the time that the next needs its place.
    const Seconds making_way = std::min(kMakingWay, std::max((context_.now - struck_at_) / 2, context_.tick));
    struck_at_ = context_.now;
    for (StruckNote& note : notes_) {
        if (!note.is_drum() && std::abs(note.step() - step_) < kSameString * step_)
            note.damp(context_, kMakingWay);
    }
    newest_ = (newest_ + 1) % notes_.size();
    notes_[newest_].plan(context_, step_, accent);
    if (settings_.strikes[notes_[newest_].nearest()].chokes) {
        for (StruckNote& note : notes_) note.damp(context_, kChoking);
    }
    notes_[newest_].sound(context_);
    notes_[(newest_ + 1) % notes_.size()].damp(context_, making_way);
}

void StruckBody::render(double step, float onset, Tick& out) noexcept {
    step_ = step;
    if (onset > 0) strike(onset);
    notes_[newest_].glide(step);
    float swell = 1;
    if (settings_.tremolo > 0) {
        tremolo_cycles_ += settings_.tremolo_rate.value * context_.tick.value;
        tremolo_cycles_ -= std::floor(tremolo_cycles_);
        swell += static_cast<float>(settings_.tremolo * std::sin(kTau * tremolo_cycles_));
    }
    set_to_zero(out);
    for (StruckNote& note : notes_) {
        if (note.is_ringing()) note.add_to(context_, swell, out);
    }
    context_.now += context_.tick;
    is_heard_stale_ = true;
}

void StruckBody::release() noexcept {
    if (settings_.damper <= Seconds{0}) return;
    for (StruckNote& note : notes_) note.damp(context_, std::max(settings_.damper, Seconds{0.02}));
}

std::span<const BodyPartial> StruckBody::partials() const noexcept {
    if (!is_heard_stale_) return heard_;
    heard_.clear();
    std::size_t note = newest_;
    for (std::size_t age = 0; age < notes_.size(); ++age, note = before(note))
        notes_[note].describe(context_, step_, age == 0, heard_);
    float strongest = 0;
    for (BodyPartial& partial : heard_) {
        partial.amplitude *= static_cast<float>(1 + settings_.tremolo);
        strongest = std::max(strongest, partial.amplitude);
    }
    heard_.push_back(heard_splatter(strongest));
    is_heard_stale_ = false;
    return heard_;
}

}  // namespace

std::unique_ptr<Body> make_struck_body(const BodySettings& settings, Hz rate,
                                       OscillatorBank& /*oscillators*/) {
    return std::make_unique<StruckBody>(settings, rate);
}

}  // namespace conchordal
