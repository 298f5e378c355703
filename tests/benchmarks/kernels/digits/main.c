// Among the numbers below n, counts palindromes and sums the lengths of run-length codes, through their text.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long palindromes = 0, length = 0;
    for (long i = 0, n = atol(argv[1]); i < n; i++) {
        char text[24], back[24], code[64];
        int size = snprintf(text, sizeof text, "%ld", i), used = 0;
        for (int at = 0; at < size; at++) back[at] = text[size - 1 - at];
        palindromes += memcmp(text, back, size) == 0;
        for (int at = 0, start = 0; at <= size; at++)
            if (at == size || text[at] != text[start]) {
                code[used++] = '0' + at - start, code[used++] = text[start];
                start = at;
            }
        code[used] = 0;
        length += strlen(code);
    }
    printf("%ld\n%ld\n", palindromes, length);
    return 0;
}
