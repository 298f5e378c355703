// Interprets a program for a machine with a tape of bytes and eight commands, n times.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long run(const char *code) {
    long size = strlen(code), *partner = calloc(size, sizeof *partner), open[64], depth = 0;
    for (long i = 0; i < size; i++) {
        if (code[i] == '[') open[depth++] = i;
        else if (code[i] == ']') partner[partner[i] = open[--depth]] = i;
    }
    long *tape = calloc(100, sizeof *tape), head = 0, hash = 0;
    for (long at = 0; at < size; at++) {
        char command = code[at];
        if (command == '+') tape[head] = (tape[head] + 1) & 255;
        else if (command == '-') tape[head] = (tape[head] + 255) & 255;
        else if (command == '>') head++;
        else if (command == '<') head--;
        else if (command == '[') { if (tape[head] == 0) at = partner[at]; }
        else if (command == ']') { if (tape[head] != 0) at = partner[at]; }
        else if (command == '.') hash = (hash * 31 + tape[head]) % 1000003;
    }
    return hash;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long total = 0;
    for (long turn = atol(argv[1]); turn > 0; turn--) total += run("-[>-[>++++++++[>+>+++<<-]>>.<<<-]<-]");
    printf("%ld\n", total);
    return 0;
}
