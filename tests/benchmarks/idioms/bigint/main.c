// The factorial of n and the Fibonacci number of 5 n, exactly, and the remainders of what is met on the way.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { uint64_t *limbs; int length; } Big;
typedef unsigned __int128 Wide;

static Big big(uint64_t value, int room) {
    Big number = {calloc(room, sizeof(uint64_t)), 1};
    number.limbs[0] = value;
    return number;
}

static void multiply(Big *number, uint64_t factor) {
    Wide carry = 0;
    for (int i = 0; i < number->length; i++, carry >>= 64) number->limbs[i] = carry += (Wide)number->limbs[i] * factor;
    if (carry) number->limbs[number->length++] = carry;
}

// `larger` is at least as long as `sum`, whose unused limbs are zero.
static void add(Big *sum, Big larger) {
    Wide carry = 0;
    for (int i = 0; i < larger.length; i++, carry >>= 64) sum->limbs[i] = carry += (Wide)sum->limbs[i] + larger.limbs[i];
    sum->length = larger.length;
    if (carry) sum->limbs[sum->length++] = carry;
}

static uint64_t modulo(Big number, uint64_t divisor) {
    uint64_t rest = 0;
    for (int i = number.length - 1; i >= 0; i--) rest = ((Wide)rest << 64 | number.limbs[i]) % divisor;
    return rest;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    int n = atoi(argv[1]);
    Big product = big(1, n + 1), a = big(0, n + 1), b = big(1, n + 1);
    uint64_t sum = 0;
    for (int i = 1; i <= n; i++) {
        multiply(&product, i);
        if (i % 10 == 0) sum += modulo(product, 1000003);
    }
    for (int i = 0; i < 5 * n; i++) {
        add(&a, b);
        Big next = a;
        a = b, b = next;
    }
    printf("%llu\n%llu\n", (unsigned long long)sum, (unsigned long long)modulo(a, 1000003));
    return 0;
}
