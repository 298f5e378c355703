// Shuffles n numbers and sorts them again by quicksort, eight times; then searches them by halving.
#include <stdio.h>
#include <stdlib.h>

static long seed = 21;

static void swap(long *items, long i, long j) {
    long kept = items[i];
    items[i] = items[j];
    items[j] = kept;
}

static void quicksort(long *items, long low, long high) {
    if (low >= high) return;
    long pivot = items[(low + high) / 2], i = low, j = high;
    while (i <= j) {
        while (items[i] < pivot) i++;
        while (items[j] > pivot) j--;
        if (i <= j) swap(items, i++, j--);
    }
    quicksort(items, low, j);
    quicksort(items, i, high);
}

static long search(long *items, long n, long wanted) {
    long low = 0, high = n;
    while (low < high) {
        long middle = (low + high) / 2;
        if (items[middle] < wanted) low = middle + 1;
        else high = middle;
    }
    return low;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long n = atol(argv[1]), total = 0, *items = malloc(n * sizeof *items);
    for (long i = 0; i < n; i++) items[i] = i * i % 1000003;
    for (int round = 0; round < 8; round++) {
        for (long i = n - 1; i > 0; i--) swap(items, i, (seed = seed * 16807 % 2147483647) % (i + 1));
        quicksort(items, 0, n - 1);
        for (long i = 0; i < n; i++) total += search(items, n, i);
    }
    printf("%ld\n", total);
    return 0;
}
