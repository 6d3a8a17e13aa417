# A plucked canon, and all that cc-pitchvis makes of it but the video.
AUDIO += $(OUT)/pitchvis/canon.wav
OTHER += $(addprefix $(OUT)/pitchvis/,canon.json canon.mid roll.png spiral.png)

$(OUT)/pitchvis/canon.wav: pitchvis/canon.sh
	bash $< $@

$(addprefix $(OUT)/pitchvis/,canon.json canon.mid roll.png) &: $(OUT)/pitchvis/canon.wav
	cc-pitchvis $< -o $(<D)/canon.json --notes $(<D)/canon.mid --plot $(<D)/roll.png

$(OUT)/pitchvis/spiral.png: $(OUT)/pitchvis/canon.wav
	cc-pitchvis $< --plot $@ --at 16.8 >/dev/null
