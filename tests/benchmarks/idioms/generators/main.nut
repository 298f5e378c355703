// Walks the odd members of the hailstone sequences of 1 to n, through three generators.
function hailstones(value) {
    while (value != 1) {
        yield value
        value = value % 2 == 0 ? value / 2 : 3 * value + 1
    }
}

function allHailstones(limit) {
    for (local start = 1; start <= limit; start++) {
        foreach (value in hailstones(start)) yield value
    }
}

function odd(values) {
    foreach (value in values) if (value % 2 == 1) yield value
}

local hash = 0
foreach (value in odd(allHailstones(vargv[0].tointeger()))) hash = (hash * 31 + value) % 1000003
print(hash + "\n")
