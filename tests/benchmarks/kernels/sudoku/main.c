// Solves a sudoku by plain backtracking, over and over, until it has placed n digits.
#include <stdio.h>
#include <stdlib.h>

static const char *PUZZLE = "800000000003600000070090200050007000000045700000100030001000068008500010090000400";
static long steps, limit;

static int fits(int grid[9][9], int row, int column, int digit) {
    for (int i = 0; i < 9; i++)
        if (grid[row][i] == digit || grid[i][column] == digit) return 0;
    int top = row - row % 3, left = column - column % 3;
    for (int y = top; y < top + 3; y++)
        for (int x = left; x < left + 3; x++)
            if (grid[y][x] == digit) return 0;
    return 1;
}

static int solve(int grid[9][9], int cell) {
    if (cell == 81 || steps >= limit) return 1;
    int row = cell / 9, column = cell % 9;
    if (grid[row][column] != 0) return solve(grid, cell + 1);
    for (int digit = 1; digit <= 9; digit++)
        if (fits(grid, row, column, digit)) {
            steps++;
            grid[row][column] = digit;
            if (solve(grid, cell + 1)) return 1;
        }
    grid[row][column] = 0;
    return 0;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long sum = 0;
    for (limit = atol(argv[1]); steps < limit;) {
        int grid[9][9];
        for (int cell = 0; cell < 81; cell++) grid[cell / 9][cell % 9] = PUZZLE[cell] - '0';
        solve(grid, 0);
        for (int cell = 0; cell < 81; cell++) sum += cell * grid[cell / 9][cell % 9];
    }
    printf("%ld\n", sum);
    return 0;
}
