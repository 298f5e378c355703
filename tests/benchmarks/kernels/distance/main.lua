-- Edit distances between random sequences of length n, each with a full table.
local seed = 5

local function sequence(length)
    local items = {}
    for i = 1, length do
        seed = seed * 16807 % 2147483647
        items[i] = seed % 4
    end
    return items
end

local function distance(a, b)
    local rows = {}
    for i = 0, #a do rows[i] = { [0] = i } end
    for j = 0, #b do rows[0][j] = j end
    for i = 1, #a do
        for j = 1, #b do
            local cost = a[i] == b[j] and 0 or 1
            rows[i][j] = math.min(math.min(rows[i - 1][j], rows[i][j - 1]) + 1, rows[i - 1][j - 1] + cost)
        end
    end
    return rows[#a][#b]
end

local n = tonumber(arg[1])
local total = 0
for _ = 1, 30 do total = total + distance(sequence(n), sequence(n)) end
print(total)
