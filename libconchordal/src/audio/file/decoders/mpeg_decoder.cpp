#include <mpg123.h>

#include <algorithm>
#include <mutex>
#include <new>

#include "audio/file/decoders/audio_decoder.hpp"
#include "audio/file/decoders/containers.hpp"
#include "audio/file/decoders/mpeg_frame.hpp"
#include "audio/file/decoders/tags.hpp"
#include "core/error.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kApeFooterBytes = 32;

/// Moves to the next frame, over tags and junk. Nothing if the stream ends, or another format begins.
/// A frame that follows `last` directly needs no others to vouch for it.
std::optional<MpegFrame> find_mpeg_frame(InputStream& stream, const MpegFrame& last, DecodingLosses& losses) {
    std::uint64_t junk = 0;
    bool only_zeros = true;
    std::optional<MpegFrame> frame;
    for (std::string_view head; !(head = stream.peek(kApeFooterBytes)).empty(); frame.reset()) {
        frame = parse_mpeg_frame(head);
        if (frame && frame->size > 0 && junk == 0 && frame->continues(last)) break;
        // An APE tag may lack a header, and then only its footer shows that it was no junk.
        if (const std::uint64_t tag = ape_tag_size(head); tag > 0) {
            junk -= std::min(junk, tag);
            skip_tag(stream);
        } else if (frame) {
            if (starts_mpeg_frames(stream.peek(kMpegLookAhead))) break;
            only_zeros = false;
            junk += stream.skip(1);
        } else if (junk == 0 && starts_container(head)) {
            break;
        } else if (const bool is_zero = head.front() == 0; !only_zeros || !skip_tag(stream)) {
            only_zeros = only_zeros && is_zero;
            junk += stream.skip(1);
        }
    }
    if (!only_zeros) losses.skipped_bytes += junk;
    return frame;
}

/// Hands libmpg123 one whole frame at a time, so that what is no frame is known and counted here.
class MpegDecoder final : public AudioDecoder {
public:
    /// `first` comes next in `stream`.
    MpegDecoder(std::shared_ptr<InputStream> stream, const MpegFrame& first, DecodingLosses& losses,
                std::optional<GaplessTag> gapless = std::nullopt)
        : stream_(std::move(stream)), losses_(losses), first_(first), handle_(nullptr, mpg123_delete) {
        static std::once_flag prepared;  // needed before libmpg123 1.27
        std::call_once(prepared, mpg123_init);
        handle_.reset(mpg123_new(nullptr, nullptr));
        if (!handle_) throw std::bad_alloc();
        const long quiet = verbosity() == Verbosity::verbose ? 0 : MPG123_QUIET;
        mpg123_param(handle_.get(), MPG123_REMOVE_FLAGS, MPG123_AUTO_RESAMPLE, 0);
        mpg123_param(handle_.get(), MPG123_ADD_FLAGS,
                     MPG123_FORCE_FLOAT | MPG123_GAPLESS | MPG123_NO_READAHEAD | quiet, 0);
        if (gapless && suits(*gapless, stream_->peek(first.size).substr(0, first.size))) {
            mpg123_param(handle_.get(), MPG123_REMOVE_FLAGS, MPG123_GAPLESS, 0);
            gapless_ = gapless;
        }
        if (mpg123_open_feed(handle_.get()) != MPG123_OK) fail("{}", mpg123_strerror(handle_.get()));
        rate = Hz{static_cast<double>(first.rate_hz)};
        layout = usual_layout(first.channels);
        promised_ = promised_mpeg_frames(stream_->peek(first.size), first).value_or(0);
    }

    std::size_t decode(std::span<float> interleaved) override {
        const std::size_t wanted = interleaved.size() / channels() * channels();
        std::size_t done = 0;
        while (done < wanted) {
            std::size_t bytes = 0;
            const int status =
                mpg123_read(handle_.get(), &interleaved[done], (wanted - done) * sizeof(float), &bytes);
            done += cut_margins(interleaved.subspan(done, bytes / sizeof(float)));
            if (status == MPG123_OK || status == MPG123_NEW_FORMAT) continue;
            if (status == MPG123_ERR) losses_.damaged = true;
            if (!feed()) break;
        }
        return done / channels();
    }

    std::unique_ptr<AudioDecoder> successor() override {
        return next_ ? std::make_unique<MpegDecoder>(stream_, *next_, losses_) : nullptr;
    }

private:
    /// A tag that was copied from the file that this one was made from does not add up to whole granules.
    static bool suits(const GaplessTag& tag, std::string_view first_frame) noexcept {
        constexpr FrameCount kGranule = 576;
        const auto has = [&](std::string_view word) { return first_frame.find(word) != first_frame.npos; };
        const bool has_lame_tag = (has("Info") || has("Xing")) && (has("LAME") || has("Lav"));
        return !has_lame_tag && (tag.delay + tag.length + tag.padding) % kGranule == 0;
    }

    /// Moves the samples that are neither delay nor padding to the front, and returns their count.
    std::size_t cut_margins(std::span<float> samples) noexcept {
        if (!gapless_) return samples.size();
        constexpr FrameCount kDecoderDelay = 529;
        const FrameCount start = gapless_->delay + kDecoderDelay;
        const FrameCount total = gapless_->delay + gapless_->length + gapless_->padding;
        std::size_t kept = 0;
        for (std::size_t at = 0; at < samples.size(); at += channels(), ++position_) {
            if (position_ < start || (position_ >= start + gapless_->length && position_ < total)) continue;
            for (std::size_t c = 0; c < channels(); ++c) samples[kept++] = samples[at + c];
        }
        return kept;
    }

    bool feed() {
        if (ended_) return false;
        next_ = find_mpeg_frame(*stream_, first_, losses_);
        if (next_) {
            const std::string_view bytes = stream_->peek(next_->size).substr(0, next_->size);
            if (bytes.size() < next_->size) {
                stream_->skip(bytes.size());
                losses_.truncated = true;
                next_.reset();
            } else if (fed_ == 0 || (next_->continues(first_) && !promised_mpeg_frames(bytes, *next_))) {
                mpg123_feed(handle_.get(), reinterpret_cast<const unsigned char*>(bytes.data()),
                            bytes.size());
                stream_->skip(bytes.size());
                ++fed_;
                return true;
            }
        }
        // Some encoders count the frame that makes the promise, and others do not.
        if (fed_ < promised_) losses_.truncated = true;
        ended_ = true;
        return false;
    }

    std::shared_ptr<InputStream> stream_;
    DecodingLosses& losses_;
    MpegFrame first_;
    std::unique_ptr<mpg123_handle, void (*)(mpg123_handle*)> handle_;
    std::optional<MpegFrame> next_;
    std::optional<GaplessTag> gapless_;
    FrameCount position_ = 0;  // with the margins; counted only for `gapless_`
    std::uint64_t promised_ = 0;
    std::uint64_t fed_ = 0;
    bool ended_ = false;
};

}  // namespace

std::unique_ptr<AudioDecoder> make_mpeg_decoder(std::shared_ptr<InputStream> stream, DecodingLosses& losses,
                                                std::optional<GaplessTag> gapless) {
    const std::optional<MpegFrame> first = find_mpeg_frame(*stream, {}, losses);
    return first ? std::make_unique<MpegDecoder>(std::move(stream), *first, losses, gapless) : nullptr;
}

}  // namespace conchordal
