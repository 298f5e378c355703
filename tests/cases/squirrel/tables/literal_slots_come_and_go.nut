// The slots that a literal names are as free to change as any others.
local function say(...) { local s = ""; foreach (i, v in vargv) s += (i ? " " : "") + v; ::print(s + "\n") }
local function attempt(f) { try { say("ok", f()) } catch (e) { say("caught", e) } }

local function point() { return { x = 1, y = 2, function norm() { return x + y } } }
local function sum(p) { local total = 0; for (local i = 0; i < 3; i++) total += p.x; return total }
local p = point(), q = point()
delete p.x
attempt(@() sum(p))
attempt(@() p.x = 5)
say("x" in p, p.len(), sum(q))
x <- 100
say(p.norm())
p.setdelegate({ x = 10 })
say(sum(p), p.norm())
p.x = 11
say(p.getdelegate().x, "x" in p)
p["x" + ""] <- 7
say(sum(p), p.len(), (clone p).x)
p.clear()
say(p.len(), p.x, "norm" in p)
p.y <- 3
foreach (k, v in p) say(k, v)
q.z <- 9
say(q.z, q.len(), q.rawget("y"))
