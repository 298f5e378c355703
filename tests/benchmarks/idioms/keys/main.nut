// A random walk of n steps, with its visits counted by place and by the name of the district.
function bump(counts, key) {
    if (!(key in counts)) counts[key] <- 0
    return ++counts[key]
}

local n = vargv[0].tointeger()
local places = {}, districts = {}
local seed = 1, x = 0, y = 0, score = 0
for (local i = 0; i < n; i++) {
    seed = seed * 16807 % 2147483647
    x = (x + 199 + seed % 3) % 200
    y = (y + 198 + seed % 5) % 200
    score += bump(places, x + "," + y) + bump(districts, format("row %d/%d", y, x % 10))
}
print(places.len() + "\n" + districts.len() + "\n" + score + "\n")
