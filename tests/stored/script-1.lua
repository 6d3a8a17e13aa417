-- Every function of version 1 of the conductor. Later releases must still run this file.
scenario{ format = "conchordal.scenario", version = 1, title = "Stored", seed = 2 }
effect{ type = "reverb" }
scene("first")
spawn{ tag = "anchor", freq = hz("A4"), commitment = 1 }
spawn{ at = 0.5, count = math.random(2, 4), range = { "A3", "A5" } }
wait(2)
scene{ name = "second" }
set_harmonicity{ mirror = 1, over = 1 }
set{ tag = "voices", amp = 0.1 / now() }
wait(3)
release("voices", 0.5)
release{ tag = "anchor" }
wait(1)
