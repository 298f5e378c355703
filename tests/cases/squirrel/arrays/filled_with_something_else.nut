// An array that holds one odd value among items of one type keeps compact storage. A reserved payload stands for the
// odd value, so each array here also gets that very payload as an item.
const NARROW_GAP = -2147482203
const WIDE_GAP = 0x7ff5a5a5a5a5a5a5

function show(items) {
    local text = ""
    foreach (item in items) text += (typeof item == "array" ? "[" + item[0] + "]" : item) + " "
    return text
}

function summary(items) {
    local counts = {}
    foreach (item in items) counts[typeof item] <- (typeof item in counts ? counts[typeof item] : 0) + 1
    local kinds = []
    foreach (kind, count in counts) kinds.append(kind + "=" + count)
    kinds.sort()
    return show(kinds)
}

local fillers = [null, 0, 1.5, true, "filler"]
local values = [7, NARROW_GAP, WIDE_GAP, 2.5, false, "text", [1], null]
foreach (filler in fillers) {
    foreach (first in values) {
        foreach (second in [NARROW_GAP, WIDE_GAP, "other", null]) {
            local items = array(18, filler)
            for (local i = 0; i < 18; i += 3) items[i] = first
            for (local i = 1; i < 18; i += 6) items[i] = second
            items[3] = filler
            items.append(filler)
            items.insert(2, first)
            items.remove(5)
            local copy = items.slice(1, 9)
            copy.extend(items)
            copy.reverse()
            copy.resize(30, filler)
            print(show(items.slice(0, 5)) + "| " + summary(items) + "| " + summary(copy) + "\n")
        }
    }
}
