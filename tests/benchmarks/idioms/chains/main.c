// Passes a list of a thousand orders through a chain of filters and maps, n times.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    struct { int price, count; } orders[1000];
    for (int i = 0; i < 1000; i++) orders[i].price = i * 37 % 101, orders[i].count = i % 7;
    long long hash = 0;
    for (int round = 0, n = atoi(argv[1]); round < n; round++) {
        for (int i = 0; i < 1000; i++) {
            if (orders[i].count == 0) continue;
            int cost = orders[i].price * orders[i].count + round;
            if (cost % 3 != 0) hash = (hash * 31 + cost) % 1000003;
        }
    }
    printf("%lld\n", hash);
    return 0;
}
