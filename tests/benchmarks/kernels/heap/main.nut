// A simulation of n events, which a binary heap of objects orders by time.
class Event {
    time = null
    id = null
    constructor(time, id) { this.time = time; this.id = id }
}

class Heap {
    items = null
    constructor() { items = [] }

    function push(event) {
        local i = items.len()
        items.append(event)
        while (i > 0) {
            local parent = (i - 1) >> 1
            if (items[parent].time <= event.time) break
            items[i] = items[parent]
            i = parent
        }
        items[i] = event
    }

    function pop() {
        local first = items[0], last = items.pop(), size = items.len()
        local i = 0
        while (2 * i + 1 < size) {
            local child = 2 * i + 1
            if (child + 1 < size && items[child + 1].time < items[child].time) child++
            if (last.time <= items[child].time) break
            items[i] = items[child]
            i = child
        }
        if (size > 0) items[i] = last
        return first
    }
}

local n = vargv[0].tointeger()
local heap = Heap()
local seed = 3, hash = 0
for (local id = 0; id <= n / 100 % 20000; id++) heap.push(Event(id, id))
for (local i = 0; i < n; i++) {
    local event = heap.pop()
    hash = (hash * 31 + event.id) % 1000003
    seed = seed * 16807 % 2147483647
    heap.push(Event(event.time + seed % 100000, event.id))
}
print(hash + "\n")
