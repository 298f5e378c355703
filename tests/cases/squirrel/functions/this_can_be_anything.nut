local function say(...) { local s = ""; foreach (i, v in vargv) s += (i ? " " : "") + v; ::print(s + "\n") }
local function attempt(f) { try { say("ok", f()) } catch (e) { say("caught", e) } }

name <- "root"
function who() { return name }
function size() { return len() }
function rename(to) { name = to }
class Named { name = "default" }
class Shared { static name = "static" }
class Lazy { function _get(k) { if (k == "name") return "lazy"; throw null } }
local added = {}
added.name <- "added"
foreach (self in [null, 1, 2.5, "text", [], {}, added, Named, Named(), Shared(), Lazy(), {}.setdelegate(added), who])
    say(typeof self, who.call(self))
say(size.call("four"), size.call([1]), size.call({ a = 1, b = 2 }))
foreach (self in [null, [], "text", Named, Shared(), added]) attempt(@() rename.call(self, "renamed"))
say(name, added.name)
local function swap() { this = { name = "swapped" }; return name + " " + who() }
say(swap(), name)
