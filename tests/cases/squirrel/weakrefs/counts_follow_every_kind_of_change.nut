// Random changes to a heap of every kind of holder. After each few, the survivors are added up.
local seed = vargv.len() > 0 ? vargv[0].tointeger() : 7
local function pick(count) { seed = (seed * 1103515245 + 12345) & 0x7fffffff; return (seed >> 8) % count }

class Pair { left = null; right = null }
local function box(held) { return [@() held, function(value) { held = value }] }
local function keeper(held) { while (true) yield typeof held }
local function waiter(held) { while (true) held = ::suspend(0) }

local slots = array(12), watched = [], long = array(40), wide = {}
::global <- null
local function any() { return pick(5) == 0 ? pick(3) : slots[pick(slots.len())] }

local function make() {
    local made
    switch (pick(8)) {
        case 0: made = [any(), any()]; break
        case 1: made = { left = any() }; break
        case 2: made = Pair(); made.right = any(); break
        case 3: made = array(12, any()); break
        case 4: made = {}; made[pick(4)] <- any(); break
        case 5: made = keeper(any()); if (pick(2)) resume made; break
        case 6: made = ::newthread(waiter); made.call(any()); break
        default: made = class { shared = null }; made.shared <- any()
    }
    watched.push(made.weakref())
    return made
}

local function changeArray(items) {
    local at = items.len() > 0 ? pick(items.len()) : 0
    switch (items.len() > 0 ? pick(11) : 0) {
        case 0: case 1: items.push(any()); break
        case 2: items.pop(); break
        case 3: items.insert(at, any()); break
        case 4: items.remove(at); break
        case 5: items.resize(items.len() - 2 + pick(4) + (items.len() < 2 ? 2 : 0), any()); break
        case 6: items.extend([any(), any()]); break
        case 7: items.reverse(); break
        case 8: if (pick(20) == 0) items.clear(); break
        default: items[at] = any()
    }
}

local function changeTable(table) {
    local key = pick(3) == 0 ? "left" : pick(4) == 0 ? slots[pick(slots.len())] : pick(30)
    if (key == null) return
    switch (pick(7)) {
        case 0: case 1: case 2: table.rawdelete(key); break
        case 3: if (pick(20) == 0) table.clear(); break
        default: table[key] <- any()
    }
}

local function change(holder) {
    switch (typeof holder) {
        case "array": changeArray(holder); break
        case "table": changeTable(holder); break
        case "instance": if (pick(2)) holder.left = any(); else holder.right = any(); break
        case "class": holder.shared <- any(); break
        case "generator": resume holder; break
        case "thread": holder.wakeup(any())
    }
}

local cell = box(null)
local function step() {
    switch (pick(12)) {
        case 0: case 1: case 2: slots[pick(slots.len())] = make(); break
        case 3: slots[pick(slots.len())] = null; break
        case 4: changeArray(long); break
        case 5: changeTable(wide); break
        case 6: ::global = any(); break
        case 7: cell[1](any()); break
        case 8: local copied = any(); if (typeof copied == "array" || typeof copied == "instance") slots[0] = clone copied; break
        default: change(any())
    }
}

local function survivors() {
    local alive = []
    for (local i = 0; i < watched.len(); i++) if (watched[i] != null) alive.push(watched[i].weakref())
    watched = alive
    return alive.len()
}

local sum = 0
for (local round = 1; round <= 600; round++) {
    for (local steps = 1 + pick(round % 50 == 0 ? 200 : 6); steps > 0; steps--) step()
    if (round % 100 == 0) collectgarbage()
    sum = (sum * 31 + survivors()) % 1000003
    if (round % 100 == 0) print(watched.len() + " " + sum + "\n")
}
