-- A random walk of n steps, with its visits counted by place and by the name of the district.
local function bump(counts, key)
    counts[key] = (counts[key] or 0) + 1
    return counts[key]
end

local function size(counts)
    local keys = 0
    for _ in pairs(counts) do keys = keys + 1 end
    return keys
end

local places, districts = {}, {}
local seed, x, y, score = 1, 0, 0, 0
for _ = 1, tonumber(arg[1]) do
    seed = seed * 16807 % 2147483647
    x = (x + 199 + seed % 3) % 200
    y = (y + 198 + seed % 5) % 200
    score = score + bump(places, x .. "," .. y) + bump(districts, "row " .. y .. "/" .. x % 10)
end
print(size(places))
print(size(districts))
print(score)
