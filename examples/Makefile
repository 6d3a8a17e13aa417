# Renders the examples, and is a pattern for a Makefile of your own. Needs GNU Make 4.3.
#
#   make -j4                 render into $(OUT); a later run renders only what changed
#   make -j4 accept          keep these renders in $(GOLDEN)
#   make -j4 -k check        render, and fail if anything sounds different from what was kept
#   make clean               remove the renders
#
# ONLY=WORD narrows each of these to the outputs with that word in their path, as in ONLY=orbit/.

OUT ?= out
GOLDEN ?= golden
# perceptual passes what nobody can hear; exact compares samples.
TOLERANCE ?= perceptual

# The tools of a checkout come before installed ones.
BIN ?= $(wildcard ../build/bin)
export PATH := $(if $(BIN),$(shell cd '$(BIN)' && pwd):)$(PATH)

SHELL := bash
.SHELLFLAGS := -e -o pipefail -c
MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all

# Each descriptor in the folder of a synthesiser is a piece. The tool writes a depfile that names
# all else that it read: presets, banks, tunings, audio.
SYNTHESISERS := render resgen orbit
PIECES :=
define pieces
PIECES += $$(patsubst %.$2,$$(OUT)/%.wav,$$(wildcard $1/*.$2))
$$(OUT)/$1/%.wav: $1/%.$2
	cc-$1 $$< -o $$@ --depfile $$@.d
endef
$(foreach tool,$(SYNTHESISERS),$(foreach type,toml json lua,$(eval $(call pieces,$(tool),$(type)))))

# Examples that take more than one command add their outputs to AUDIO, or else to OTHER.
AUDIO := $(PIECES)
OTHER :=
RULES := $(wildcard */rules.mk)
include $(RULES)

OUTPUTS := $(sort $(AUDIO) $(OTHER))
FOLDERS := $(sort $(dir $(OUTPUTS)) $(addprefix $(OUT)/,$(dir $(RULES))))
$(if $(FOLDERS),$(shell mkdir -p $(FOLDERS)))
include $(wildcard $(addsuffix *.d,$(FOLDERS)))

# A new build of a tool may sound different, so its pieces are made again. The rules.mk files may
# use any of the tools.
space := $() $()
program = $(subst $(space),\$(space),$(shell PATH='$(PATH)' command -v cc-$1))
$(foreach tool,$(SYNTHESISERS),\
  $(eval $(filter $(OUT)/$(tool)/%,$(PIECES)): .EXTRA_PREREQS := $(call program,$(tool))))
$(filter-out $(PIECES),$(OUTPUTS)): .EXTRA_PREREQS := $(foreach tool,$(SYNTHESISERS) analyze pitchvis,$(call program,$(tool)))

chosen = $(foreach file,$(sort $1),$(if $(findstring $(or $(ONLY),$(file)),$(file)),$(file)))
ifeq ($(strip $(call chosen,$(OUTPUTS))),)
$(error no example has "$(ONLY)" in its path)
endif
NAMES := $(patsubst $(OUT)/%,%,$(call chosen,$(AUDIO)))
CHECKS := $(NAMES:%=check/%)
ACCEPTS := $(NAMES:%=accept/%)
.PHONY: all check accept clean $(CHECKS) $(ACCEPTS)

all: $(call chosen,$(OUTPUTS))
check: $(CHECKS)
accept: $(ACCEPTS)

# cc-analyze says on standard error what changed. Its figures stay beside the render.
$(CHECKS): check/%: $(OUT)/%
	@test -f $(GOLDEN)/$* || { echo "$(GOLDEN)/$* is missing: listen to $<, then run make accept" >&2; exit 2; }
	cc-analyze $< --compare $(GOLDEN)/$* --tolerance $(TOLERANCE) >$<.diff.json

$(ACCEPTS): accept/%: $(OUT)/%
	@mkdir -p $(dir $(GOLDEN)/$*)
	cp $< $(GOLDEN)/$*.new && mv $(GOLDEN)/$*.new $(GOLDEN)/$*

clean:
	rm -f $(foreach file,$(call chosen,$(OUTPUTS)),$(file) $(file).d $(file).diff.json)
