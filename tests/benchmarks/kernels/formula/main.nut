// Turns a random formula into closures, and evaluates it at n points.
local seed = 3

function build(depth) {
    seed = seed * 16807 % 2147483647
    local choice = seed % 2, value = seed % 100
    if (depth == 0) return choice ? @(x) value : @(x) x
    local left = build(depth - 1), right = build(depth - 1)
    if (choice) return @(x) left(x) + right(x)
    return @(x) left(x) * right(x) % 10007
}

local formula = build(9), total = 0
for (local x = 0, n = vargv[0].tointeger(); x < n; x++) total += formula(x % 1000)
print(total + "\n")
