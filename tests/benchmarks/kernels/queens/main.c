// Counts the ways to place n queens, and to place one fewer, by backtracking.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { long size, solutions; bool *columns, *rising, *falling; } Board;

static bool is_free(Board *b, long row, long column) {
    return !b->columns[column] && !b->rising[row + column] && !b->falling[row - column + b->size];
}

static void mark(Board *b, long row, long column, bool taken) {
    b->columns[column] = b->rising[row + column] = b->falling[row - column + b->size] = taken;
}

static void place(Board *b, long row) {
    if (row == b->size) { b->solutions++; return; }
    for (long column = 0; column < b->size; column++) {
        if (!is_free(b, row, column)) continue;
        mark(b, row, column, true);
        place(b, row + 1);
        mark(b, row, column, false);
    }
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    for (long n = atol(argv[1]), size = n - 1; size <= n; size++) {
        Board board = {size, 0, calloc(size, 1), calloc(2 * size, 1), calloc(2 * size, 1)};
        place(&board, 0);
        printf("%ld\n", board.solutions);
    }
    return 0;
}
