# The accompaniment with a recording to accompany. Give it your own with `make SONG=song.flac`.
SONG ?= $(OUT)/render/ground.flac

AUDIO += $(OUT)/render/duet.wav
$(OUT)/render/duet.wav: render/accompaniment.toml $(SONG)
	cc-render $< --input $(SONG) -o $@ --depfile $@.d

OTHER += $(OUT)/render/ground.flac
$(OUT)/render/ground.flac: render/data/ground.lua
	cc-render $< --format s24 -o $@
