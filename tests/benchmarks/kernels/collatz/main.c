// The longest Collatz chain that starts below n, with the lengths found so far in a hash table.
#include <stdio.h>
#include <stdlib.h>

typedef struct { long key, value; } Entry;
static Entry *entries;
static size_t capacity = 8, count;

static Entry *find(long key) {
    size_t at = (size_t)key * 0x9e3779b97f4a7c15 >> 32 & (capacity - 1);
    while (entries[at].key && entries[at].key != key) at = (at + 1) & (capacity - 1);
    return &entries[at];
}

static void put(long key, long value) {
    if (++count * 2 > capacity) {
        Entry *old = entries;
        entries = calloc(capacity *= 2, sizeof *entries);
        for (size_t i = 0; i < capacity / 2; i++)
            if (old[i].key) *find(old[i].key) = old[i];
        free(old);
    }
    *find(key) = (Entry){key, value};
}

static long length(long n) {
    Entry *known = find(n);
    if (known->key) return known->value;
    long result = 1 + length(n % 2 == 0 ? n / 2 : 3 * n + 1);
    put(n, result);
    return result;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    entries = calloc(capacity, sizeof *entries);
    put(1, 1);
    long best = 1;
    for (long start = 2, n = atol(argv[1]); start < n; start++)
        if (length(start) > length(best)) best = start;
    printf("%ld\n%zu\n", best, count);
    return 0;
}
