// The game of life on a torus, for n generations.
#include <stdio.h>
#include <stdlib.h>

static long width = 120, height = 80;

static int **new_grid(void) {
    int **grid = malloc(height * sizeof *grid);
    for (long y = 0; y < height; y++) grid[y] = calloc(width, sizeof **grid);
    return grid;
}

static int neighbours(int **grid, long x, long y) {
    int count = 0;
    for (long dy = -1; dy <= 1; dy++)
        for (long dx = -1; dx <= 1; dx++)
            if (dx != 0 || dy != 0) count += grid[(y + dy + height) % height][(x + dx + width) % width];
    return count;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    int **grid = new_grid();
    long seed = 5, alive = 0;
    for (long y = 0; y < height; y++)
        for (long x = 0; x < width; x++) grid[y][x] = (seed = seed * 16807 % 2147483647) % 3 == 0;
    for (long turn = atol(argv[1]); turn > 0; turn--) {
        int **next = new_grid();
        for (long y = 0; y < height; y++)
            for (long x = 0; x < width; x++) {
                int count = neighbours(grid, x, y);
                alive += next[y][x] = count == 3 || (count == 2 && grid[y][x] == 1);
            }
        for (long y = 0; y < height; y++) free(grid[y]);
        free(grid);
        grid = next;
    }
    printf("%ld\n", alive);
    return 0;
}
