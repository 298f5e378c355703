// Walks the odd members of the hailstone sequences of 1 to n.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long long hash = 0;
    for (int start = 1, n = atoi(argv[1]); start <= n; start++) {
        for (long long value = start; value != 1; value = value % 2 == 0 ? value / 2 : 3 * value + 1) {
            if (value % 2 == 1) hash = (hash * 31 + value) % 1000003;
        }
    }
    printf("%lld\n", hash);
    return 0;
}
