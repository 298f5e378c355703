// The longest Collatz chain that starts below n, with the lengths found so far in a hash table.
local known = { [1] = 1 }

function length(n) {
    if (n in known) return known[n]
    return known[n] <- 1 + length(n % 2 == 0 ? n / 2 : 3 * n + 1)
}

local best = 1
for (local start = 2, n = vargv[0].tointeger(); start < n; start++)
    if (length(start) > length(best)) best = start
print(best + "\n" + known.len() + "\n")
