// The `sieve` workload, with a list that once held a string.
function sieve(limit) {
    local factor = array(limit + 1, 0)
    factor[0] = "unused"
    factor[0] = 0
    for (local p = 2; p * p <= limit; p++) {
        if (factor[p] == 0) {
            for (local m = p * p; m <= limit; m += p) factor[m] = p
        }
    }
    local score = 0
    for (local i = 2; i <= limit; i++) {
        if (factor[i] == 0) score += 1
        else score += factor[i]
    }
    return score
}

local n = vargv[0].tointeger()
local total = 0
for (local extra = 0; extra < 40; extra++) total += sieve(n + extra)
print(total + "\n")
