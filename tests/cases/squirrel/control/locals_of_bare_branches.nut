local function say(...) { local s = ""; foreach (i, v in vargv) s += (i ? " " : "") + v; ::print(s + "\n") }

for (local i = 0; i < 2; i++) {
    if (true) local picked = "first " + i
    say(picked)
}
local total = 0
for (local i = 0; i < 3; i++) switch (i) {
    case 0: local a = 1; total += a; continue
    case 1: local b = 10; total += b
    default: total += 100
}
say(total)
local n = 1
say((n = 2) + (n = 3), ++n + ++n, n++ + n++, (0, n) * (n = 2))
local t = { v = 1 }, u = t
t.v += (t = { v = 50 }, 5)
say(t.v, u.v)
