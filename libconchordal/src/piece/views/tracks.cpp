#include "piece/views/tracks.hpp"

#include <algorithm>

namespace conchordal {
namespace {

/// Twice the width of the picture, so that a track always has a point for each pixel.
constexpr double kMaxSlots = 3000;
/// What a track costs before its first point, in points.
constexpr std::size_t kOverhead = 12;

TrackPoint point_of(Seconds time, const VoiceState& voice) {
    return {static_cast<float>(time.value), static_cast<float>(voice.pitch.value), voice.level};
}

}  // namespace

std::int64_t Tracks::slot(float seconds) const noexcept {
    return static_cast<std::int64_t>(seconds / spacing_.value + 0.01);
}

void Tracks::note(const LifeEvent& event) {
    const VoiceState& voice = event.voice;
    if (event.kind == LifeEvent::Kind::birth) {
        ++births_;
        Tag& tag = tags_[voice.tag];
        const std::uint32_t rank = tag.births++;
        if (rank % tag.one_in != 0) return;
        tracks_[voice.id] = {voice.tag, rank, voice.audible, {point_of(event.time, voice)}, {}, {}};
        points_ += kOverhead + 1;
    } else if (event.kind == LifeEvent::Kind::death) {
        const auto track = tracks_.find(voice.id);
        if (track == tracks_.end()) return;
        track->second.fate = event.cause;
        track->second.death = point_of(event.time, voice);
    }
}

void Tracks::follow(const EcosystemState& snapshot) {
    if (snapshot.time / spacing_ > kMaxSlots) coarsen();
    for (const VoiceState& voice : snapshot.voices) {
        const auto track = tracks_.find(voice.id);
        if (track == tracks_.end()) continue;
        std::vector<TrackPoint>& points = track->second.points;
        const TrackPoint point = point_of(snapshot.time, voice);
        if (slot(point.seconds) == slot(points.back().seconds)) {
            points.back().level = std::max(points.back().level, point.level);
        } else {
            points.push_back(point);
            ++points_;
        }
    }
    if (points_ > kMaxPoints) thin_out();
}

void Tracks::coarsen() {
    spacing_ = 2 * spacing_;
    for (auto& [id, track] : tracks_) {
        std::vector<TrackPoint> kept;
        for (const TrackPoint& point : track.points) {
            if (kept.empty() || slot(point.seconds) != slot(kept.back().seconds)) kept.push_back(point);
            kept.back().level = std::max(kept.back().level, point.level);
        }
        points_ -= track.points.size() - kept.size();
        track.points = std::move(kept);
    }
}

void Tracks::thin_out() {
    std::vector<std::size_t> points(tags_.size());
    std::vector<std::size_t> voices(tags_.size());
    for (const auto& [id, track] : tracks_) {
        points[track.tag] += kOverhead + track.points.size();
        ++voices[track.tag];
    }
    const auto largest =
        static_cast<std::size_t>(std::max_element(points.begin(), points.end()) - points.begin());
    Tag& tag = tags_[largest];
    tag.one_in = std::min(2 * tag.one_in, std::uint64_t{1} << 32);
    std::erase_if(tracks_, [&](const auto& entry) {
        const Track& track = entry.second;
        const bool goes = track.tag == largest && (track.rank % tag.one_in != 0 || voices[largest] == 1);
        if (goes) points_ -= kOverhead + track.points.size();
        return goes;
    });
}

}  // namespace conchordal
