// The game of life on a torus, for n generations.
const WIDTH = 120
const HEIGHT = 80

function newGrid() {
    local grid = array(HEIGHT)
    foreach (y, _ in grid) grid[y] = array(WIDTH)
    return grid
}

function neighbours(grid, x, y) {
    local count = 0
    for (local dy = -1; dy <= 1; dy++)
        for (local dx = -1; dx <= 1; dx++)
            if (dx != 0 || dy != 0) count += grid[(y + dy + HEIGHT) % HEIGHT][(x + dx + WIDTH) % WIDTH]
    return count
}

local grid = newGrid(), seed = 5, alive = 0
foreach (row in grid)
    for (local x = 0; x < WIDTH; x++) row[x] = (seed = seed * 16807 % 2147483647) % 3 == 0 ? 1 : 0
for (local turn = vargv[0].tointeger(); turn > 0; turn--) {
    local next = newGrid()
    foreach (y, row in grid)
        foreach (x, cell in row) {
            local count = neighbours(grid, x, y)
            alive += next[y][x] = count == 3 || (count == 2 && cell == 1) ? 1 : 0
        }
    grid = next
}
print(alive + "\n")
