// A random walk of n steps, with its visits counted by place and by the name of the district.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SLOTS = 1 << 17 };
static struct { int x, y, count; } places[SLOTS];
static struct { char name[24]; int count; } districts[SLOTS];

static int *place(int x, int y) {
    unsigned slot = (x * 31337u + y) * 2654435761u >> 15;
    while (places[slot].count && (places[slot].x != x || places[slot].y != y)) slot = (slot + 1) % SLOTS;
    places[slot].x = x, places[slot].y = y;
    return &places[slot].count;
}

static int *district(const char *name) {
    unsigned slot = 2166136261u;
    for (const char *c = name; *c; c++) slot = (slot ^ *c) * 16777619u;
    slot %= SLOTS;
    while (districts[slot].count && strcmp(districts[slot].name, name) != 0) slot = (slot + 1) % SLOTS;
    if (!districts[slot].count) strcpy(districts[slot].name, name);
    return &districts[slot].count;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long long seed = 1, score = 0;
    int x = 0, y = 0, place_count = 0, district_count = 0;
    for (int i = 0, n = atoi(argv[1]); i < n; i++) {
        seed = seed * 16807 % 2147483647;
        x = (x + 199 + seed % 3) % 200;
        y = (y + 198 + seed % 5) % 200;
        char name[24];
        snprintf(name, sizeof name, "row %d/%d", y, x % 10);
        int visits = ++*place(x, y), arrivals = ++*district(name);
        place_count += visits == 1, district_count += arrivals == 1;
        score += visits + arrivals;
    }
    printf("%d\n%d\n%lld\n", place_count, district_count, score);
    return 0;
}
