-- Breadth-first searches from thirty places in an n by n grid with random walls.
local directions = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }

local function explore(walls, start)
    local size, steps = #walls, {}
    for y = 1, size do
        steps[y] = {}
        for x = 1, size do steps[y][x] = -1 end
    end
    local queue, head, length, total = { { start, start } }, 1, 1, 0
    steps[start][start] = 0
    while head <= length do
        local x, y = queue[head][1], queue[head][2]
        head = head + 1
        total = total + steps[y][x]
        for _, d in ipairs(directions) do
            local nx, ny = x + d[1], y + d[2]
            if nx >= 1 and ny >= 1 and nx <= size and ny <= size and not walls[ny][nx] and steps[ny][nx] < 0 then
                steps[ny][nx] = steps[y][x] + 1
                length = length + 1
                queue[length] = { nx, ny }
            end
        end
    end
    return total
end

local n = tonumber(arg[1])
local seed, sum, walls = 11, 0, {}
for y = 1, n do
    walls[y] = {}
    for x = 1, n do
        seed = seed * 16807 % 2147483647
        walls[y][x] = seed % 100 < 25
    end
end
for i = 0, 29 do sum = sum + explore(walls, i * 17 % n + 1) end
print(sum)
