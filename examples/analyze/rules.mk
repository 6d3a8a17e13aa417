# What a listener hears when the mirror turns, as a picture and as a table over time.
OTHER += $(OUT)/analyze/mirror-dualism.png $(OUT)/analyze/mirror-dualism.csv
$(OUT)/analyze/%.png $(OUT)/analyze/%.csv: $(OUT)/render/%.wav
	cc-analyze $< --plot $(OUT)/analyze/$*.png --frames $(OUT)/analyze/$*.csv >/dev/null
