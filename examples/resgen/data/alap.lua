-- A dry, plucked opening of Raga Yaman, for the sympathetic strings of taraf.toml to answer.
local SA = hz("C#4")
local DEGREES = { S = 1, R = 9 / 8, G = 5 / 4, M = 45 / 32, P = 3 / 2, D = 27 / 16, N = 15 / 8 }
local BEAT = 0.42

scenario{ title = "Alap", gain = 0 }

-- A lower-case letter is in the octave below, and a mark after it in the octave above.
local function pitch(letter, mark)
  return SA * DEGREES[letter:upper()] * (letter == letter:lower() and 0.5 or mark == "'" and 2 or 1)
end

local plucks = 0
local function pluck(freq, amp, seconds)
  plucks = plucks + 1
  local tag = "pluck" .. plucks
  spawn{ tag = tag, freq = freq, amp = amp, commitment = 1, fade_in = 0.003, fade_out = 0.12,
         body = { partials = 20, brightness = 0.56, damping = 0.7 },
         life = { type = "decay", half_life = 0.45, lifespan = seconds } }
  return tag
end

-- Each word is one pluck. Its further letters are pulled to (meend), and each dash adds a beat.
local function phrase(words, speed, rest)
  local beat = BEAT / speed
  for word in words:gmatch("%S+") do
    local _, beats = word:gsub("[%a-]", "")
    local tag
    for letter, mark, dashes in word:gmatch("(%a)('?)(-*)") do
      if tag then
        set{ tag = tag, freq = pitch(letter, mark), over = 0.4 * beat }
      else
        tag = pluck(pitch(letter, mark), 0.15 + 0.05 * math.random(), beats * beat)
      end
      wait((1 + #dashes) * beat)
    end
  end
  wait(rest)
  pluck(SA / 2, 0.1, 1.2)
  wait(1.1)
end

phrase("n R- S---", 1, 1.2)
phrase("n d n- R GR- G---", 1, 1.4)
phrase("n R G- MG R G M P---", 1.15, 1.4)
phrase("M D N- DP- M D N S'---", 1.3, 1.4)
phrase("N R' G'- R' S' N D P M D N D P- M G R G M P-- R- G R- n R S---", 2.2, 1)
phrase("n d n R-- S-----", 0.9, 0)
scenario{ duration = now() + 0.5 }
