// The first n digits of pi by the spigot of Rabinowitz and Wagon.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long n = atol(argv[1]), size = n * 10 / 3 + 1, hash = 0;
    long *rests = malloc(size * sizeof *rests);
    for (long i = 0; i < size; i++) rests[i] = 2;
    for (long digit = 0; digit < n; digit++) {
        long carry = 0;
        for (long i = size; i > 0; i--) {
            long x = 10 * rests[i - 1] + carry * i;
            rests[i - 1] = x % (2 * i - 1);
            carry = x / (2 * i - 1);
        }
        rests[0] = carry % 10;
        hash = (hash * 31 + carry / 10) % 1000003;
    }
    printf("%ld\n", hash);
    return 0;
}
