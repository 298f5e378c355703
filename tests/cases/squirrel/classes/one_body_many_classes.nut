// Each run of a class body makes a class of its own, with its own base.
local function say(...) { local s = ""; foreach (i, v in vargv) s += (i ? " " : "") + v; ::print(s + "\n") }
local function attempt(f) { try { say("ok", f()) } catch (e) { say("caught", e) } }

local function wrap(parent, mark) {
    return class extends parent {
        depth = 0
        function text() { return mark + base.text() + mark }
    }
}
class A { a = "a"; function text() { return a } }
class B { pad = 0; a = "b"; function text() { return a + pad } }
local classes = [wrap(A, "*"), wrap(B, "_"), wrap(wrap(A, "1"), "2")]
foreach (c in classes) say(c().text(), c().depth, c() instanceof A)
local shared = function() { return "<" + base.text() + ">" }
class C extends A {}
class D extends B {}
C.text <- shared
D.text <- shared
say(C().text(), D().text())
attempt(@() shared())
A.text <- function() { return "replaced" }
say(C().text(), classes[0]().text())
class Odd { [1] = "one"; [2.5] = function() { return this[1] }; static count = 3; callback = null }
local odd = Odd()
odd[1] = "uno"
odd.callback = @() count
say(odd[2.5](), Odd[1], odd.callback(), 1 in odd)
class Turned extends A { text = 5; function a() { return "a field still" } }
say(Turned().text, Turned().a())
