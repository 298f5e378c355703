// Each function runs in a loop, so that optimised code must keep the same values alive as any other.
local function state(weak) { return weak.ref() == null ? "gone" : "alive" }
local last = null
local function watched() { local made = { id = 1 }; last = made.weakref(); return made }

local function argumentIsTheCallees(value) { local before = state(last); value = null; return before + " " + state(last) }
local function neverReadAgain() { local unused = watched(); return state(last) + "" }
local function scopeHasEnded() { { local inner = watched() } return state(last) + "" }
local function tailCallDropsLocals() { local dropped = watched(); return state(last) }
local function earlierArgument() { return (@(first, second) second + "")(watched(), state(last)) }
local function replacedInALoop() {
    local current = watched(), first = last, seen = ""
    for (local i = 0; i < 3; i++) { seen += state(first) + " "; current = [i] }
    return seen
}
local function closureThatIsRunning() {
    local callbacks = {}
    local function register() { local held = watched(); callbacks.run <- function() { held.id++; callbacks.run = null; return state(last) + "" } }
    register()
    local during = callbacks.run()
    return during + "/"
}
local function generatorLetsGo() {
    local function walk(held) { yield state(last); held = null; yield state(last); local late = watched(); yield 0 }
    local function start() { return walk(watched()) }
    local generator = start(), seen = (resume generator) + " " + (resume generator)
    resume generator
    seen += " " + state(last)
    resume generator
    return seen + " " + state(last)
}
local function threadHoldsItsFrames() {
    local function start() { local thread = ::newthread(function() { local held = watched(); ::suspend() }); thread.call(); return thread }
    local thread = start(), before = state(last)
    thread = null
    return before + " " + state(last)
}
local function mapHoldsItsResult() { return [1, 2].map(@(item) item == 1 ? watched() : state(last) + "")[1] }
local function temporaryHoldsItsChild() {
    local function make() { local child = {}; return { strong = child, weak = child.weakref() } }
    return typeof make().weak
}
local function libraryReadsAfresh() {
    local pair = [watched(), last]
    pair[0] = 0
    return typeof pair.slice(1)[0] + " " + pair.find(null)
}
local function boundEnvironmentIsNotCounted() {
    local function bind() { return state.bindenv(watched()) }
    local bound = bind()
    return state(last) + ""
}
local function subclassIsNotHeldByItsBase() {
    local parent = class {}
    local function derive() { return (class extends parent {}).weakref() }
    local weak = derive()
    return state(weak) + ""
}
function deep(levels) { local held = watched(), mine = last; return (levels ? deep(levels - 1) : 0) + (mine.ref() ? 1 : 0) }

for (local round = 0; round < 3; round++) {
    local seen = [argumentIsTheCallees(watched()), neverReadAgain(), scopeHasEnded(), tailCallDropsLocals(),
        earlierArgument(), replacedInALoop(), closureThatIsRunning(), generatorLetsGo(), threadHoldsItsFrames(),
        mapHoldsItsResult(), temporaryHoldsItsChild(), libraryReadsAfresh(), boundEnvironmentIsNotCounted(),
        subclassIsNotHeldByItsBase(), deep(500)]
    if (round == 2) foreach (index, line in seen) print(index + ": " + line + "\n")
}

// The main file's variables and functions die like any others.
{ local captured = watched(); local function use() { return captured } }
local plain = function() {}, weakPlain = plain.weakref()
plain = null
print(state(last) + " " + state(weakPlain) + "\n")
