// The `spectral` workload, after one call of its small function with floats.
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

assert(entry(0.5, 0.25) == 0.5)

local guess = array(vargv[0].tointeger(), 1.0)
local growth = 0.0
for (local turn = 0; turn < 10; turn++) {
    guess = transposedTimes(times(guess))
    growth = normalize(guess)
}
print((sqrt(growth) * 1000000000.0).tointeger() + "\n")
