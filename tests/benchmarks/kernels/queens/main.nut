// Counts the ways to place n queens, and to place one fewer, by backtracking.
class Board {
    size = 0; solutions = 0
    columns = null; rising = null; falling = null

    constructor(n) {
        size = n
        columns = array(n, false)
        rising = array(2 * n, false)
        falling = array(2 * n, false)
    }

    function isFree(row, column) {
        return !columns[column] && !rising[row + column] && !falling[row - column + size]
    }

    function mark(row, column, taken) {
        columns[column] = rising[row + column] = falling[row - column + size] = taken
    }

    function place(row) {
        if (row == size) { solutions++; return }
        for (local column = 0; column < size; column++) {
            if (!isFree(row, column)) continue
            mark(row, column, true)
            place(row + 1)
            mark(row, column, false)
        }
    }
}

local n = vargv[0].tointeger()
foreach (size in [n - 1, n]) {
    local board = Board(size)
    board.place(0)
    print(board.solutions + "\n")
}
