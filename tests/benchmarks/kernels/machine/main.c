// A stack machine that runs a bytecode loop n times.
#include <stdio.h>
#include <stdlib.h>

enum { PUSH, LOAD, STORE, ADD, MUL, MOD, JUMP_IF, HALT };

static long long run(const int *code, long long *slots) {
    long long stack[16];
    int top = 0, pc = 0;
    for (;;) {
        switch (code[pc++]) {
        case PUSH: stack[top++] = code[pc++]; break;
        case LOAD: stack[top++] = slots[code[pc++]]; break;
        case STORE: slots[code[pc++]] = stack[--top]; break;
        case ADD: top--; stack[top - 1] += stack[top]; break;
        case MUL: top--; stack[top - 1] *= stack[top]; break;
        case MOD: top--; stack[top - 1] %= stack[top]; break;
        case JUMP_IF: pc = stack[--top] != 0 ? code[pc] : pc + 1; break;
        default: return slots[1];
        }
    }
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    int code[] = {LOAD, 1, PUSH, 31, MUL, LOAD, 0, ADD, PUSH, 1000003, MOD, STORE, 1,
                  LOAD, 0, PUSH, -1, ADD, STORE, 0, LOAD, 0, JUMP_IF, 0, HALT};
    long long slots[] = {atoi(argv[1]), 0};
    printf("%lld\n", run(code, slots));
    return 0;
}
