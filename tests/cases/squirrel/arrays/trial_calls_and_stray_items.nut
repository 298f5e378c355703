// One function meets written-out arrays of several kinds and a built one, in any order.
function turn(items) {
    for (local i = 0, j = items.len() - 1; i < j; i++, j--) {
        local item = items[i]
        items[i] = items[j]
        items[j] = item
    }
    local all = items.len() > 0 ? items[0] : "empty"
    for (local i = 1; i < items.len(); i++) all += typeof items[i] == "array" ? items[i][0] : items[i]
    return all
}

local built = []
for (local i = 0; i < 9; i++) built.append(i)
local words = ["a", "b", "c"]
print(turn(words) + " " + turn(built) + " " + turn([0.5, 1.5]) + " " + turn([]) + " " + turn([[1], "x", 2]) + "\n")
words[0] = 7
built[0] = "s"
print(turn(words) + " " + turn(built) + " " + turn(built) + "\n")

// A stray that is still there when the loop reads it.
local counts = array(6, 0)
counts[4] = "stray"
for (local round = 0; round < 3; round++)
    for (local i = 0; i < 6; i++) counts[i] += i
print(turn(counts) + "\n")

// Zeros take a float, lose it, take integers and null, and then a float again.
local cells = array(5, 0)
foreach (i, item in [0.5, 0, 3, null, 1 << 40, 2.5]) {
    cells[i < 2 ? 0 : i - 1] = item
    foreach (cell in cells) print(cell + " ")
    print("\n")
}
