// A short list that never leaves its loop is read at any index: with unlike items, after a write, and out of bounds.
function pick(turn, index) {
    local items = [turn, turn * 0.5, "three", null]
    if (turn % 3 == 0) items[0] = -turn
    return items[index]
}

local total = 0
for (local turn = 0; turn < 12; turn++) {
    foreach (step in [-1, 0, turn]) total = total * 3 % 1009 + step
    try {
        print(pick(turn, turn % 6 - 1) + " " + total + "\n")
    } catch (error) {
        print(error + "\n")
    }
}
