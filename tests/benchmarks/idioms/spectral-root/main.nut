// The `spectral` workload, in a program that looks into its root table.
function entry(row, column) {
    return 1.0 / (row + 2 * column + 1)
}

function times(vector) {
    local n = vector.len()
    local result = []
    for (local i = 0; i < n; i++) {
        local sum = 0.0
        for (local j = 0; j < n; j++) sum += entry(i, j) * vector[j]
        result.append(sum)
    }
    return result
}

function transposedTimes(vector) {
    local n = vector.len()
    local result = []
    for (local i = 0; i < n; i++) {
        local sum = 0.0
        for (local j = 0; j < n; j++) sum += entry(j, i) * vector[j]
        result.append(sum)
    }
    return result
}

// Scales the vector to length one and returns the length it had.
function normalize(vector) {
    local sum = 0.0
    foreach (x in vector) sum += x * x
    local length = sqrt(sum)
    for (local i = 0; i < vector.len(); i++) vector[i] /= length
    return length
}

function setting(name, fallback) {
    local root = getroottable()
    return name in root ? root[name] : fallback
}

if (setting("verbose", false)) print("starting\n")

local guess = array(vargv[0].tointeger(), 1.0)
local growth = 0.0
for (local turn = 0; turn < 10; turn++) {
    guess = transposedTimes(times(guess))
    growth = normalize(guess)
}
print((sqrt(growth) * 1000000000.0).tointeger() + "\n")
