// Edit distances between random sequences of length n, each with a full table.
#include <stdio.h>
#include <stdlib.h>

static long long seed = 5;

static int *sequence(int length) {
    int *items = malloc(length * sizeof *items);
    for (int i = 0; i < length; i++) {
        seed = seed * 16807 % 2147483647;
        items[i] = seed % 4;
    }
    return items;
}

static int min(int a, int b) { return a < b ? a : b; }

static int distance(const int *a, const int *b, int n) {
    int **table = malloc((n + 1) * sizeof *table);
    for (int i = 0; i <= n; i++) {
        table[i] = calloc(n + 1, sizeof **table);
        table[i][0] = table[0][i] = i;
    }
    for (int i = 1; i <= n; i++) {
        for (int j = 1; j <= n; j++) {
            int cost = a[i - 1] == b[j - 1] ? 0 : 1;
            table[i][j] = min(min(table[i - 1][j], table[i][j - 1]) + 1, table[i - 1][j - 1] + cost);
        }
    }
    int result = table[n][n];
    for (int i = 0; i <= n; i++) free(table[i]);
    free(table);
    return result;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    int n = atoi(argv[1]), total = 0;
    for (int round = 0; round < 30; round++) {
        int *a = sequence(n), *b = sequence(n);
        total += distance(a, b, n);
    }
    printf("%d\n", total);
    return 0;
}
