# A loop with its stems and their manifest, as a game takes them.
TRAIL := $(addprefix $(OUT)/game/trail/,manifest.json $(addsuffix .wav,chord bass arpeggio drums melody))
AUDIO += $(OUT)/game/trail.wav
OTHER += $(TRAIL)

$(OUT)/game/trail.wav $(TRAIL) &: game/trail.toml
	cc-render $< -o $(OUT)/game/trail.wav --stems $(OUT)/game/trail --wet
