// A thousand particles bounce in a box for n steps. Every number is exact in 32 bits.
#include <stdio.h>
#include <stdlib.h>

typedef struct { double x, y, vx, vy; long bounces; } Particle;

static void move(Particle *p, double dt) {
    p->x += p->vx * dt;
    p->y += p->vy * dt;
    if (p->x < 0 || p->x > 500) { p->vx = -p->vx; p->bounces++; }
    if (p->y < 0 || p->y > 300) { p->vy = -p->vy; p->bounces++; }
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    Particle *all[1000];
    for (int i = 0; i < 1000; i++) {
        all[i] = malloc(sizeof(Particle));
        *all[i] = (Particle){i % 500, i % 300, i % 17 - 8, i % 13 - 6, 0};
    }
    for (long step = atol(argv[1]); step > 0; step--)
        for (int i = 0; i < 1000; i++) move(all[i], 0.25);
    long bounces = 0;
    for (int i = 0; i < 1000; i++) bounces += all[i]->bounces;
    printf("%ld\n", bounces);
    return 0;
}
