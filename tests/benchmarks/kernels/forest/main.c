// Kruskal's least spanning forest of n random graphs.
#include <stdio.h>
#include <stdlib.h>

enum { NODES = 10000, EDGES = 50000 };
typedef struct { long from, to, weight; } Edge;
static long seed = 5, parent[NODES];

static long below(long bound) { return (seed = seed * 16807 % 2147483647) % bound; }
static long find(long node) { return parent[node] == node ? node : (parent[node] = find(parent[node])); }
static int lighter(const void *a, const void *b) { return (*(Edge **)a)->weight - (*(Edge **)b)->weight; }

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    long total = 0;
    for (int turn = atoi(argv[1]); turn > 0; turn--) {
        Edge **edges = malloc(EDGES * sizeof *edges);
        for (int i = 0; i < EDGES; i++) {
            Edge *edge = edges[i] = malloc(sizeof *edge);
            edge->from = below(NODES), edge->to = below(NODES), edge->weight = below(100000);
        }
        qsort(edges, EDGES, sizeof *edges, lighter);
        for (int i = 0; i < NODES; i++) parent[i] = i;
        for (int i = 0; i < EDGES; i++) {
            long a = find(edges[i]->from), b = find(edges[i]->to);
            if (a != b) parent[a] = b, total += edges[i]->weight;
            free(edges[i]);
        }
        free(edges);
    }
    printf("%ld\n", total);
    return 0;
}
