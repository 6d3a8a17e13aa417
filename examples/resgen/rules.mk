# Sympathetic strings for a raga: a dry melody in Yaman, and the strings that answer it.
AUDIO += $(OUT)/resgen/alap-dry.wav $(OUT)/resgen/alap-with-strings.wav
OTHER += $(OUT)/resgen/taraf.png

$(OUT)/resgen/alap-dry.wav: resgen/data/alap.lua
	cc-render $< -o $@ --depfile $@.d

$(OUT)/resgen/alap-with-strings.wav: resgen/data/taraf.toml $(OUT)/resgen/alap-dry.wav
	cc-resgen $< --input $(word 2,$^) -o $@ --depfile $@.d

$(OUT)/resgen/taraf.png: resgen/data/taraf.toml
	cc-resgen $< --plot $@ --depfile $@.d >/dev/null
