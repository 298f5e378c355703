local function say(...) { local s = ""; foreach (i, v in vargv) s += (i ? " " : "") + v; ::print(s + "\n") }
local function attempt(f) { try { say("ok", f()) } catch (e) { say("caught", e) } }

// Slots that a program adds to a table by name behave like any others, before and after they exist.
local function show(t) { local s = ""; foreach (k, v in t) s += k + "=" + v + " "; return s }
size <- "global size"
local function make(full) {
    local t = { id = 1, function read() { return size } }
    if (full) { t.size <- 2; t.len <- 3 }
    return t
}
foreach (full in [false, true, false]) {
    local t = make(full)
    say("size" in t, t.read(), typeof t.len)
    attempt(@() t.size = 5)
    attempt(@() t.size)
    attempt(@() delete t.size)
    say(t.read(), t.rawin("size"))
    t["si" + "ze"] <- 9
    local copy = clone t
    copy.size++
    say(t.size, copy.size, copy.read())
}
Space <- {}
Space.b <- 1; Space.a <- 2; Space.c <- 3; Space.b <- 4
say(show(Space))
Space.clear()
attempt(@() Space.a)
Space.setdelegate({ a = "inherited", function _newslot(k, v) { rawset(k, v * 2) } })
say(Space.a)
Space.a <- 21
say(Space.a, Space.len())
say(show({ one = 1, [2] = 2, three = 3, one = 4, ["fi" + "ve"] = 5, "six": 6 }))
