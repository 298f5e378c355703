// Solves a sudoku by plain backtracking, over and over, until it has placed n digits.
const PUZZLE = "800000000003600000070090200050007000000045700000100030001000068008500010090000400"

class Sudoku {
    grid = null
    left = 0

    constructor(text, limit) {
        left = limit
        grid = array(9).map(@(_) array(9))
        foreach (cell, character in text) grid[cell / 9][cell % 9] = character - '0'
    }

    function fits(row, column, digit) {
        for (local i = 0; i < 9; i++)
            if (grid[row][i] == digit || grid[i][column] == digit) return false
        local top = row - row % 3, first = column - column % 3
        for (local y = top; y < top + 3; y++)
            for (local x = first; x < first + 3; x++)
                if (grid[y][x] == digit) return false
        return true
    }

    function solve(cell = 0) {
        if (cell == 81 || left <= 0) return true
        local row = cell / 9, column = cell % 9
        if (grid[row][column] != 0) return solve(cell + 1)
        for (local digit = 1; digit <= 9; digit++)
            if (fits(row, column, digit)) {
                left--
                grid[row][column] = digit
                if (solve(cell + 1)) return true
            }
        grid[row][column] = 0
        return false
    }
}

local sum = 0
for (local left = vargv[0].tointeger(); left > 0;) {
    local sudoku = Sudoku(PUZZLE, left)
    sudoku.solve()
    left = sudoku.left
    for (local cell = 0; cell < 81; cell++) sum += cell * sudoku.grid[cell / 9][cell % 9]
}
print(sum + "\n")
