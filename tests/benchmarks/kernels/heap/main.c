// A simulation of n events, which a binary heap of objects orders by time.
#include <stdio.h>
#include <stdlib.h>

typedef struct { long long time; int id; } Event;
typedef struct { Event *items[20000]; int size; } Heap;

static void push(Heap *heap, long long time, int id) {
    Event *event = malloc(sizeof *event);
    *event = (Event){time, id};
    int i = heap->size++;
    while (i > 0) {
        int parent = (i - 1) / 2;
        if (heap->items[parent]->time <= time) break;
        heap->items[i] = heap->items[parent];
        i = parent;
    }
    heap->items[i] = event;
}

static Event *pop(Heap *heap) {
    Event *first = heap->items[0], *last = heap->items[--heap->size];
    int i = 0;
    while (2 * i + 1 < heap->size) {
        int child = 2 * i + 1;
        if (child + 1 < heap->size && heap->items[child + 1]->time < heap->items[child]->time) child++;
        if (last->time <= heap->items[child]->time) break;
        heap->items[i] = heap->items[child];
        i = child;
    }
    if (heap->size > 0) heap->items[i] = last;
    return first;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    static Heap heap;
    int n = atoi(argv[1]);
    long long seed = 3, hash = 0;
    for (int id = 0; id <= n / 100 % 20000; id++) push(&heap, id, id);
    for (int i = 0; i < n; i++) {
        Event *event = pop(&heap);
        hash = (hash * 31 + event->id) % 1000003;
        seed = seed * 16807 % 2147483647;
        push(&heap, event->time + seed % 100000, event->id);
        free(event);
    }
    printf("%lld\n", hash);
    return 0;
}
