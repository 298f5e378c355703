// Breadth-first searches from thirty places in an n by n grid with random walls.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { int x, y; } Point;

static const Point directions[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};

static long long explore(bool **walls, int n, int start) {
    int **steps = malloc(n * sizeof *steps);
    for (int y = 0; y < n; y++) {
        steps[y] = malloc(n * sizeof **steps);
        for (int x = 0; x < n; x++) steps[y][x] = -1;
    }
    Point *queue = malloc(n * n * sizeof *queue);
    int length = 0;
    long long total = 0;
    queue[length++] = (Point){start, start};
    steps[start][start] = 0;
    for (int head = 0; head < length; head++) {
        int x = queue[head].x, y = queue[head].y;
        total += steps[y][x];
        for (int d = 0; d < 4; d++) {
            int nx = x + directions[d].x, ny = y + directions[d].y;
            if (nx < 0 || ny < 0 || nx >= n || ny >= n || walls[ny][nx] || steps[ny][nx] >= 0) continue;
            steps[ny][nx] = steps[y][x] + 1;
            queue[length++] = (Point){nx, ny};
        }
    }
    for (int y = 0; y < n; y++) free(steps[y]);
    free(steps);
    free(queue);
    return total;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    int n = atoi(argv[1]);
    long long seed = 11, sum = 0;
    bool **walls = malloc(n * sizeof *walls);
    for (int y = 0; y < n; y++) {
        walls[y] = malloc(n * sizeof **walls);
        for (int x = 0; x < n; x++) {
            seed = seed * 16807 % 2147483647;
            walls[y][x] = seed % 100 < 25;
        }
    }
    for (int i = 0; i < 30; i++) sum += explore(walls, n, i * 17 % n);
    printf("%lld\n", sum);
    return 0;
}
