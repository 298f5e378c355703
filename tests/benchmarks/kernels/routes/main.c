// The shortest routes between all of n towns, by Floyd and Warshall's method.
#include <stdio.h>
#include <stdlib.h>

enum { FAR = 1000000000 };

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long n = atol(argv[1]), seed = 17, total = 0;
    long **distance = malloc(n * sizeof *distance);
    for (long i = 0; i < n; i++) {
        distance[i] = malloc(n * sizeof **distance);
        for (long j = 0; j < n; j++) {
            seed = seed * 16807 % 2147483647;
            distance[i][j] = i == j ? 0 : seed % 10 == 0 ? seed % 997 + 1 : FAR;
        }
    }
    for (long k = 0; k < n; k++)
        for (long i = 0; i < n; i++)
            for (long j = 0; j < n; j++)
                if (distance[i][k] + distance[k][j] < distance[i][j]) distance[i][j] = distance[i][k] + distance[k][j];
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++)
            if (distance[i][j] < FAR) total += distance[i][j];
    printf("%ld\n", total);
    return 0;
}
