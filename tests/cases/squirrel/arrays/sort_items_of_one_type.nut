local function say(...) { local s = ""; foreach (i, v in vargv) s += (i ? " " : "") + v; ::print(s + "\n") }
local function attempt(f) { try { say("ok", f()) } catch (e) { say("caught", e) } }

// Arrays of one type sort as mixed ones do, also where equal items can be told apart.
local function show(a) { local s = ""; foreach (v in a) s += (typeof v == "string" ? v.len() + ":" + v.slice(0, 1) : v) + " "; return s }
say(show([3, -1, 9223372036854775807, 3, 0, -9223372036854775807].sort()))
say(show([2.5, -1.5, 0.0, 1e30, 2.5].sort()))
say(show([0.0, -0.0, 1.0, -1.0].map(@(v) v + 2).sort()))
say(show([1, 1.0, 0.5, 2, null].sort().map(@(v) typeof v).map(@(v) v.len())))
say(show(["b", "a\x00z", "a\x00yy", "a", "ab", "B"].sort()))
say(show(["pear", "fig", "figs", "Fig"].sort()))
attempt(@() [1, "one"].sort())
