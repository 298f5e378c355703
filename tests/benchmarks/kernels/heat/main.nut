// Heat spreads over an n by n plate.
SIZE <- vargv[0].tointeger()

function plate() {
    local rows = []
    for (local y = 0; y < SIZE; y++) {
        local row = array(SIZE, 0.0)
        row[0] = 64.0
        rows.append(row)
    }
    return rows
}

local now = plate(), next = plate()
for (local turn = 13 * SIZE; turn > 0; turn--) {
    for (local y = 1; y < SIZE - 1; y++)
        for (local x = 1; x < SIZE - 1; x++)
            next[y][x] = (now[y - 1][x] + now[y + 1][x] + now[y][x - 1] + now[y][x + 1]) * 0.25 + 0.001
    local old = now
    now = next
    next = old
}
local warm = 0
foreach (row in now) warm += row.filter(@(_, heat) heat > 20).len()
print(warm + "\n")
