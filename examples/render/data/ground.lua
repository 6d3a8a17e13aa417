-- The recording that rules.mk gives to ../accompaniment.toml if you name none of your own: the chords
-- of Pachelbel's canon on a piano-like body. Every note is written out, and nothing here listens.
local BEAT = 0.55
local CHORDS = {
  { "D3", "A3", "D4", "F#4" }, { "A2", "A3", "C#4", "E4" }, { "B2", "F#3", "B3", "D4" }, { "F#2", "F#3", "A3", "C#4" },
  { "G2", "G3", "B3", "D4" }, { "D2", "F#3", "A3", "D4" }, { "G2", "G3", "B3", "D4" }, { "A2", "A3", "C#4", "E4" },
}

local function strike(note, amp, beats)
  spawn{ tag = "piano", freq = note, amp = amp, commitment = 1, fade_in = 0.004, fade_out = 0.12,
         body = { partials = 8, brightness = 0.42, stiffness = 0.0002, damping = 0.9 },
         life = { type = "decay", half_life = 0.55, lifespan = beats * BEAT - 0.1 } }
end

local function play(chord, beats)
  for i = 2, #chord do strike(chord[i], 0.09, beats) end
  wait(beats * BEAT)
end

for _ = 1, 2 do
  for _, chord in ipairs(CHORDS) do
    strike(chord[1], 0.2, 4)
    for _ = 1, 4 do play(chord, 1) end
  end
end
strike("D2", 0.2, 4)
play(CHORDS[1], 4)
