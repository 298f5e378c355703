// Breadth-first searches from thirty places in an n by n grid with random walls.
directions <- [[1, 0], [0, 1], [-1, 0], [0, -1]]

function explore(walls, start) {
    local size = walls.len()
    local steps = walls.map(@(row) array(size, -1))
    local queue = [{ x = start, y = start }]
    steps[start][start] = 0
    local total = 0
    for (local head = 0; head < queue.len(); head++) {
        local x = queue[head].x, y = queue[head].y
        total += steps[y][x]
        foreach (d in directions) {
            local nx = x + d[0], ny = y + d[1]
            if (nx < 0 || ny < 0 || nx >= size || ny >= size || walls[ny][nx] || steps[ny][nx] >= 0) continue
            steps[ny][nx] = steps[y][x] + 1
            queue.push({ x = nx, y = ny })
        }
    }
    return total
}

local n = vargv[0].tointeger()
local seed = 11, sum = 0
local walls = []
for (local y = 0; y < n; y++) {
    walls.push([])
    for (local x = 0; x < n; x++) {
        seed = seed * 16807 % 2147483647
        walls[y].push(seed % 100 < 25)
    }
}
for (local i = 0; i < 30; i++) sum += explore(walls, i * 17 % n)
print(sum + "\n")
