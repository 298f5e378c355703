// Cuts a text into names, numbers and signs, character by character, n times.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long long scan(const char *text, long long hash) {
    int length = strlen(text), i = 0;
    while (i < length) {
        char c = text[i];
        if (isalpha(c)) {
            int start = i;
            while (i < length && isalpha(text[i])) i++;
            char *name = strndup(text + start, i - start);
            hash += strcmp(name, "let") == 0 ? 100 : i - start;
            free(name);
        } else if (isdigit(c)) {
            int number = 0;
            while (i < length && isdigit(text[i])) number = number * 10 + text[i++] - '0';
            hash += number;
        } else {
            if (c != ' ') hash = (hash * 31 + c) % 1000003;
            i++;
        }
    }
    return hash;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    static char text[20000];
    for (int i = 0, end = 0; i < 300; i++) {
        end += sprintf(text + end, "let width = (height + %d) * scale - margin / 2;\n", i * 37);
    }
    long long hash = 0;
    for (int round = atoi(argv[1]); round > 0; round--) hash = scan(text, hash);
    printf("%lld\n", hash);
    return 0;
}
