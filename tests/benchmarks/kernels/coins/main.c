// A knapsack of capacity n, and the ways to pay n in coins.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long n = atol(argv[1]), *best = calloc(n + 1, sizeof *best), *ways = calloc(n + 1, sizeof *ways);
    ways[0] = 1;
    for (long item = 1; item <= 100; item++) {
        long weight = item * 7919 % 30011, worth = item * 104729 % 997;
        for (long room = n; room >= weight; room--)
            if (best[room - weight] + worth > best[room]) best[room] = best[room - weight] + worth;
        for (long sum = item; sum <= n; sum++) ways[sum] = (ways[sum] + ways[sum - item]) % 1000000007;
    }
    printf("%ld\n%ld\n", best[n], ways[n]);
    return 0;
}
