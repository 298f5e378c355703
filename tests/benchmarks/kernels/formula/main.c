// Turns a random formula into closures, and evaluates it at n points.
#include <stdio.h>
#include <stdlib.h>

typedef struct Term { long (*run)(struct Term *, long); struct Term *left, *right; long value; } Term;
static long seed = 3;

static long below(long bound) { return (seed = seed * 16807 % 2147483647) % bound; }
static long constant(Term *term, long x) { return term->value; }
static long variable(Term *term, long x) { return x; }
static long sum(Term *term, long x) { return term->left->run(term->left, x) + term->right->run(term->right, x); }
static long product(Term *term, long x) {
    return term->left->run(term->left, x) * term->right->run(term->right, x) % 10007;
}

static Term *build(int depth) {
    Term *term = calloc(1, sizeof *term);
    long choice = below(2);
    if (depth == 0) {
        term->run = choice ? constant : variable, term->value = seed % 100;
    } else {
        term->run = choice ? sum : product, term->left = build(depth - 1), term->right = build(depth - 1);
    }
    return term;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    Term *formula = build(9);
    long total = 0;
    for (long x = 0, n = atol(argv[1]); x < n; x++) total += formula->run(formula, x % 1000);
    printf("%ld\n", total);
    return 0;
}
