// Prints n lines of a report, each with words, integers and a fraction.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    const char *names[] = {"bolt", "nut", "washer", "bracket", "hinge"};
    for (int i = 0, n = atoi(argv[1]); i < n; i++) {
        printf("%d: %d x %s at %g\n", i, i * 7 % 1000, names[i % 5], i % 400 * 0.25 + 0.125);
    }
    return 0;
}
