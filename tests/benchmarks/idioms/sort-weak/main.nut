// The `sort` workload, in a program that takes a weak reference.
function sortRange(items, spare, low, high, before) {
    if (high - low < 2) return
    local middle = (low + high) / 2
    sortRange(items, spare, low, middle, before)
    sortRange(items, spare, middle, high, before)
    local i = low, j = middle
    for (local k = low; k < high; k++) {
        if (j < high && (i == middle || before(items[j], items[i]))) spare[k] = items[j++]
        else spare[k] = items[i++]
    }
    for (local k = low; k < high; k++) items[k] = spare[k]
}

function sorted(numbers, before) {
    local items = clone numbers
    sortRange(items, array(items.len(), 0), 0, items.len(), before)
    return items
}

function digest(items) {
    local hash = 0
    foreach (item in items) hash = (hash * 31 + item) % 1000003
    return hash
}

local n = vargv[0].tointeger()
local numbers = []
local seed = 99
for (local i = 0; i < n; i++) {
    seed = seed * 16807 % 2147483647
    numbers.append(seed % 1000000)
}
print(digest(sorted(numbers, @(a, b) a < b)) + "\n")
print(digest(sorted(numbers, @(a, b) a > b)) + "\n")
print(digest(sorted(numbers, @(a, b) abs(a - 500000) < abs(b - 500000))) + "\n")
assert(numbers.weakref().ref().len() == n)
