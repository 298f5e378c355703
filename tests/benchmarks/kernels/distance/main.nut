// Edit distances between random sequences of length n, each with a full table.
local seed = 5

local function sequence(length) {
    local items = []
    while (items.len() < length) {
        seed = seed * 16807 % 2147483647
        items.append(seed % 4)
    }
    return items
}

local min = @(a, b) a < b ? a : b

local function distance(a, b) {
    local table = []
    for (local i = 0; i <= a.len(); i++) {
        table.append(array(b.len() + 1, 0))
        table[i][0] = i
    }
    for (local j = 0; j <= b.len(); j++) table[0][j] = j
    for (local i = 1; i <= a.len(); i++) {
        for (local j = 1; j <= b.len(); j++) {
            local cost = a[i - 1] == b[j - 1] ? 0 : 1
            table[i][j] = min(min(table[i - 1][j], table[i][j - 1]) + 1, table[i - 1][j - 1] + cost)
        }
    }
    return table.top().top()
}

local n = vargv[0].tointeger()
local total = 0
for (local round = 0; round < 30; round++) total += distance(sequence(n), sequence(n))
print(total + "\n")
