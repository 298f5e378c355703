// Tries n withdrawals, of which about a quarter are refused two calls deep.
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

static jmp_buf handler;
static long long balance, shortfall;

static void check(long long amount) {
    if (amount > balance) {
        shortfall = amount - balance;
        longjmp(handler, 1);
    }
}

static void withdraw(long long amount) {
    check(amount);
    balance -= amount;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    static long long seed = 13, refused, missing;
    static int i;
    const int n = atoi(argv[1]);
    for (i = 0; i < n; i++) {
        seed = seed * 16807 % 2147483647;
        balance += 28;
        if (setjmp(handler) == 0) withdraw(seed % 100);
        else refused++, missing += shortfall;
    }
    printf("%lld\n%lld\n", refused, missing);
    return 0;
}
