// Heat spreads over an n by n plate.
#include <stdio.h>
#include <stdlib.h>

static double **plate(int size) {
    double **rows = malloc(size * sizeof *rows);
    for (int y = 0; y < size; y++) {
        rows[y] = calloc(size, sizeof(double));
        rows[y][0] = 64;
    }
    return rows;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    int size = atoi(argv[1]), warm = 0;
    double **now = plate(size), **next = plate(size);
    for (int turn = 13 * size; turn > 0; turn--) {
        for (int y = 1; y < size - 1; y++)
            for (int x = 1; x < size - 1; x++)
                next[y][x] = (now[y - 1][x] + now[y + 1][x] + now[y][x - 1] + now[y][x + 1]) * 0.25 + 0.001;
        double **old = now;
        now = next, next = old;
    }
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++) warm += now[y][x] > 20;
    printf("%d\n", warm);
    return 0;
}
