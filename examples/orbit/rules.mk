# A list is captured from two outlines, then played, exported as MIDI and drawn.
$(OUT)/orbit/captured.json:
	rm -f $@
	cc-orbit --preset gamelan --fractal crown --iterations 16 --outline 6 --spacing 4 --gain -2 --append $@
	cc-orbit --preset gamelan --fractal klingon --iterations 16 --outline 6 --append $@

$(OUT)/orbit/captured.wav: $(OUT)/orbit/captured.json
	cc-orbit $< --shuffle -o $@ --depfile $@.d

$(OUT)/orbit/suite.mid: orbit/suite.toml
	cc-orbit $< --midi $@

$(OUT)/orbit/shoreline.png: orbit/shoreline.toml
	cc-orbit $< --plot $@ --depfile $@.d

AUDIO += $(OUT)/orbit/captured.wav
OTHER += $(OUT)/orbit/captured.json $(OUT)/orbit/suite.mid $(OUT)/orbit/shoreline.png
