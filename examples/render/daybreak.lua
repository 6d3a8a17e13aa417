-- Daybreak (2:23). Scattered drops over a D minor drone fall into step with a drum, and a song rises.
-- The drum stops and the pulse lives on while the harmony drifts; then all returns in D major.
--
-- The script chooses the roots and the outline of the song. Every other pitch is a well that a voice
-- finds by ear, so another --seed gives another performance.

local TEMPO = 1.8 -- beats per second
local BEAT = 1 / TEMPO
local BAR = 4 * BEAT
local LEAD = 0.75 * BEAT -- the script's clock runs this far ahead of the bar lines
local D = hz("D2")

-- The players are soft, and amplified afterwards, so that they hear the sun (below) above each other.
scenario{ title = "Daybreak", gain = 24, fade_out = 1,
          landscape = { mirror_weight = 1, roughness_k = 0.1, max_hz = 4000 }, rhythm = { vitality = 0.8 } }
effect{ type = "delay", time = 0.75 * BEAT, taps = 1, feedback = 0.3, mix = 0.12 }
effect{ type = "reverb", time = 3.2, damping = 0.55, mix = 0.24 }

-- Moves a pitch by octaves to just above `lowest`.
local function above(lowest, pitch)
  return pitch * 2 ^ math.ceil(math.log(lowest / pitch, 2))
end

-- Harmony ---------------------------------------------------------------------------------------

-- Two loud sines, two octaves apart, that only the voices hear. The overtone wells of a tone make the major chord on it,
-- and its undertone wells the minor chord of which it is the fifth.
local function sun(root, mirror)
  return mirror == 0 and above(140, D * root) or above(290, D * root * 3 / 2)
end

-- The voices need a moment to hear a change, so the sun moves before the bass.
local function chord(root, mirror, bars)
  set_harmonicity{ mirror = mirror }
  set{ tag = "sun", freq = sun(root, mirror) }
  set{ tag = "halo", freq = 4 * sun(root, mirror) }
  set{ tag = "bass", at = LEAD - 0.03, over = 0.03, freq = above(54, D * root) }
  wait(bars * BAR)
end

local MAJOR, MINOR = 0, 1
local function progression(chords)
  for _, c in ipairs(chords) do chord(c[1], c[2], c[3] or 2) end
end

-- Players. Each enters on the coming bar line ------------------------------------------------------

local function enter(group)
  group.at = LEAD + (group.at or 0)
  spawn(group)
end

local function drum()
  enter{ tag = "drum", freq = "A1", amp = 0.033, commitment = 1,
         body = { partials = 10, brightness = 0.5, damping = 45 },
         brain = { rate = TEMPO, attack = 0.004, decay = 0.3, pattern = { 1, 0.7, 0.85, 0.7 } } }
end

local function bass(root, pattern)
  enter{ tag = "bass", freq = above(54, D * root), amp = 0.011, commitment = 1,
         body = { partials = 8, brightness = 0.42, damping = 1.5 },
         brain = { rate = 2 * TEMPO, attack = 0.012, decay = 0.9, sustain = 0.4, hold = 1.2, pattern = pattern } }
end

-- Each part has a fourth or more to itself, so every chord has a place for it. The borders are notes
-- that no chord here uses: a well just outside a range would hold a voice at its edge, out of tune.
local function choir(amp, brightness, every, fade_in)
  for i, range in ipairs{ { "Eb3", "Ab3" }, { "Ab3", "Eb4" }, { "Eb4", "Ab4" } } do
    enter{ tag = "choir", at = every * (i - 0.5), range = range, amp = amp, pan = ({ 0, -0.6, 0.6 })[i],
           crowding = 0, octave_crowding = 0.035, reach = 600, patience = 0.15, glide = 0.16, drift = 2, fade_in = fade_in,
           body = { partials = 5, brightness = brightness } }
  end
end

-- Many short resonances, above the voices' hearing, make a hiss.
local function shaker(amp)
  local grains = {}
  for i = 1, 48 do grains[i] = { 4200 * 2 ^ math.random(), 0.5 + math.random() / 2, 55 } end
  enter{ tag = "shaker", freq = 6000, amp = amp, pan = 0.3, commitment = 1,
         body = { type = "modal", bank = { resonances = grains }, root = 6000 },
         brain = { rate = 4 * TEMPO, swing = 0.06, pattern = { 0.5, 0.25, 1, 0.3 } } }
end

-- A phrase is a list of { height in semitones over D4, beats }; a height of false is a rest. Each
-- note is a voice, born in the best well within a minor third or so of that height.
local function sing(tag, phrase, lift, delay, voice)
  local at = delay
  for _, note in ipairs(phrase) do
    if note[1] then
      local centre = 4 * D * 2 ^ ((note[1] + lift) / 12)
      local group = voice(note[2] * BEAT)
      group.tag, group.at, group.range = tag, at, { centre / 1.16, centre * 1.16 }
      group.commitment, group.crowding, group.temperature = 1, 0, 0.01
      enter(group)
    end
    at = at + note[2] * BEAT
  end
end

local function reed(length)
  return { amp = 0.0095, pan = -0.15, fade_in = 0.05, fade_out = 0.22,
           body = { partials = 7, brightness = 0.34, damping = 0.25 },
           life = { type = "decay", half_life = 2.5, lifespan = length - 0.1 } }
end

local function chime()
  return { amp = 0.0035, pan = 0.45, fade_in = 0.003, fade_out = 0.4,
           body = { partials = 3, mode = "metallic", brightness = 0.3, damping = 5 },
           life = { type = "decay", half_life = 0.35, lifespan = 1.1 } }
end

local CALL = {
  { 7, 1.5 }, { 12, 0.5 }, { 15, 2 }, { 12, 1 }, { 7, 2 }, { false, 1 },
  { 8, 1.5 }, { 12, 0.5 }, { 15, 2 }, { 12, 3 }, { false, 1 },
  { 10, 1.5 }, { 15, 0.5 }, { 19, 2 }, { 15, 1 }, { 10, 2 }, { 7, 1 },
  { 10, 2 }, { 5, 1 }, { 2, 4 }, { false, 1 },
}
local ANSWER = {
  { 8, 1.5 }, { 12, 0.5 }, { 17, 2 }, { 12, 1 }, { 8, 2 }, { false, 1 },
  { 12, 1.5 }, { 15, 0.5 }, { 19, 2 }, { 15, 3 }, { false, 1 },
  { 20, 3 }, { 17, 1 }, { 12, 2 }, { 8, 1 }, { 12, 1 },
  { 10, 2 }, { 14, 1 }, { 19, 4 }, { false, 1 },
}

-- The form ---------------------------------------------------------------------------------------

scene("night")
spawn{ tag = "sun", freq = sun(1, MINOR), amp = 1, commitment = 1, audible = false }
spawn{ tag = "halo", freq = 4 * sun(1, MINOR), amp = 1, commitment = 1, audible = false }
spawn{ tag = "bass", freq = D, amp = 0.0035, commitment = 1, fade_in = 4, body = { partials = 6, brightness = 0.35 } }
choir(0.0022, 0.28, 3, 3)
-- Five voices share a figure of eight steps. Until they are coupled, each keeps a time of its own.
for i, drop in ipairs{
  { rate = 3.1, range = { "B3+50c", "Ab4" }, figure = { 1, 0, 0, 0, 0, 0, 0, 0 } },
  { rate = 3.45, range = { "Eb4", "B4+50c" }, figure = { 0, 1, 0, 0, 0, 0.8, 0, 0 } },
  { rate = 3.75, range = { "Ab4", "Eb5" }, figure = { 0, 0, 1, 0, 0, 0, 0, 0.8 } },
  { rate = 4.05, range = { "Eb5", "Ab5" }, figure = { 0, 0, 0, 1, 0, 0, 0.8, 0 } },
  { rate = 4.4, range = { "Ab5", "Eb6" }, figure = { 0, 0, 0, 0, 0.8, 0, 0, 0 } },
} do
  spawn{ tag = "drops", at = 3 + 1.7 * i, range = drop.range, amp = 0.0041, pan = (i * 2 % 5 - 2) / 2.8,
         crowding = 0, octave_crowding = 0.025, reach = 700, patience = 0.1, glide = 0.005, move_on_onset = true,
         body = { partials = 6, brightness = 0.42, damping = 9 },
         brain = { rate = drop.rate, coupling = 0, attack = 0.004, decay = 1.3, pattern = drop.figure } }
end
wait(7 * BAR)

scene("pulse")
drum()
set{ tag = "drum", at = LEAD, amp = 0.015 }
set{ tag = "drum", at = BEAT, over = 4 * BAR, amp = 0.033 }
set{ tag = "bass", over = 4 * BAR, amp = 0.0065 }
set{ tag = "choir", over = 4 * BAR, amp = 0.0026 }
set{ tag = "drops", at = BAR, over = 2 * BAR, amp = 0.0069, brain = { coupling = 2.5, rate = 2 * TEMPO } }
progression{ { 1, MINOR, 4 }, { 8 / 5, MAJOR }, { 9 / 5, MAJOR } }

scene("song")
release("bass", BEAT)
bass(1, { 1, 0, 0, 0.8, 0, 0, 0.7, 0 })
sing("song", CALL, 0, 0, reed)
progression{ { 1, MINOR }, { 8 / 5, MAJOR }, { 6 / 5, MAJOR }, { 9 / 5, MAJOR } }
shaker(0.0004)
sing("song", ANSWER, 0, 0, reed)
progression{ { 4 / 3, MINOR }, { 1, MINOR }, { 8 / 5, MAJOR }, { 3 / 2, MAJOR } }

-- No drum: the delta band keeps the beat. The sun fades, and the voices tire of where they are.
scene("drift")
for _, tag in ipairs{ "drum", "shaker", "bass" } do release(tag, BEAT / 2) end
enter{ tag = "bass", freq = above(54, D * 3 / 2), amp = 0.004, commitment = 1, fade_in = 0.3,
       body = { partials = 8, brightness = 0.38 } }
set_harmonicity{ habituation_weight = 1, habituation_tau = 3, over = BAR }
release("choir", BAR)
enter{ tag = "mist", count = 5, every = BEAT, range = { 175, 520 }, amp = 0.0021, spread = 0.8,
       crowding = 0.6, reach = 400, glide = 1, fade_in = 1.5, body = { partials = 6, brightness = 0.3 } }
set{ tag = "mist", at = BAR, over = 5 * BAR, range = { 330, 1000 } }
set{ tag = "drops", over = BAR, amp = 0.0053 }
for _, tag in ipairs{ "sun", "halo" } do
  set{ tag = tag, over = 2 * BAR, amp = 0.005 }
  set{ tag = tag, at = 5 * BAR, over = BAR, amp = 1 }
end
wait(5 * BAR)
set_harmonicity{ habituation_weight = 0, over = BAR }
set{ tag = "mist", over = 2 * BAR, amp = 0.0037, crowding = 0.2, glide = 0.4, body = { brightness = 0.42 } }
set{ tag = "drops", over = 2 * BAR, amp = 0.0081 }
wait(2 * BAR)

scene("day")
release("bass", BEAT)
release("mist", 2 * BEAT)
choir(0.004, 0.36, 0, 0.3)
set{ tag = "drops", brain = { rate = 4 * TEMPO, decay = 0.9 } }
drum()
shaker(0.0005)
bass(1, { 1, 0, 0.6, 0.9, 0, 0.6, 0.9, 0.5 })
sing("song", CALL, 1, 0, reed)
progression{ { 1, MAJOR }, { 4 / 3, MAJOR }, { 5 / 3, MINOR }, { 3 / 2, MAJOR } }
sing("song", ANSWER, 1, 0, reed)
sing("chimes", ANSWER, 12, BEAT / 2, chime)
progression{ { 4 / 3, MAJOR }, { 1, MAJOR }, { 10 / 9, MINOR }, { 3 / 2, MAJOR } }

scene("rest")
for _, tag in ipairs{ "drum", "shaker" } do release(tag, 2 * BAR) end
release("bass", BEAT)
enter{ tag = "bass", freq = D * 4 / 3, amp = 0.0055, commitment = 1, fade_out = 7, body = { partials = 6, brightness = 0.35 } }
set{ tag = "drops", over = 6 * BAR, amp = 0.0025 }
set{ tag = "drops", at = 2 * BAR, brain = { rate = 2 * TEMPO, decay = 1.6 } }
set{ tag = "choir", over = 6 * BAR, amp = 0.0028, body = { brightness = 0.25 } }
sing("song", { { 21, 6 }, { 17, 2 }, { 17, 4 }, { 12, 4 }, { 12, 8 } }, 0, 0, reed)
sing("song", { { false, 2 }, { 9, 6 }, { 8, 8 }, { 4, 8 } }, 0, 0, reed)
progression{ { 4 / 3, MAJOR }, { 4 / 3, MINOR }, { 1, MAJOR } }
release("drops", BEAT)
sing("chimes", { { 12, 0.5 }, { 16, 0.5 }, { 19, 0.5 }, { 24, 1 } }, 7, 0, chime)
wait(BEAT)
set{ tag = "choir", commitment = 1 }
release("", 6)
wait(9)
