// Traces an n by n picture of mirrored spheres, with vectors as small values.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { double x, y, z; } Vec;
typedef struct { Vec centre; double radius; } Sphere;

static Vec add(Vec a, Vec b) { return (Vec){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vec sub(Vec a, Vec b) { return (Vec){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vec scale(Vec a, double k) { return (Vec){a.x * k, a.y * k, a.z * k}; }
static double dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static Vec unit(Vec a) { return scale(a, 1.0 / sqrt(dot(a, a))); }

static Sphere scene[8];
static Vec light;

static double hit(const Sphere *sphere, Vec origin, Vec direction) {
    Vec offset = sub(sphere->centre, origin);
    double along = dot(offset, direction);
    double square = along * along - dot(offset, offset) + sphere->radius * sphere->radius;
    return square < 0.0 ? -1.0 : along - sqrt(square);
}

static double trace(Vec origin, Vec direction, int depth) {
    const Sphere *nearest = NULL;
    double distance = 1000.0;
    for (int i = 0; i < 8; i++) {
        double t = hit(&scene[i], origin, direction);
        if (t > 0.001 && t < distance) nearest = &scene[i], distance = t;
    }
    if (!nearest) return 0.125;
    Vec point = add(origin, scale(direction, distance));
    Vec normal = unit(sub(point, nearest->centre));
    double shade = fabs(dot(normal, light));
    if (depth == 0) return shade;
    return 0.5 * shade + 0.5 * trace(point, sub(direction, scale(normal, 2.0 * dot(direction, normal))), depth - 1);
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    int n = atoi(argv[1]);
    for (int i = 0; i < 8; i++) scene[i] = (Sphere){{i % 3 * 2.0 - 2.0, i * 0.75 - 2.5, 6.0 + i % 2}, 1.0};
    light = unit((Vec){1.0, 2.0, -2.0});
    long long total = 0;
    for (int y = 0; y < n; y++) {
        for (int x = 0; x < n; x++) {
            Vec direction = unit((Vec){(double)x / n - 0.5, (double)y / n - 0.5, 1.0});
            total += (long long)(255.0 * trace((Vec){0.0, 0.0, 0.0}, direction, 3));
        }
    }
    printf("%lld\n", total);
    return 0;
}
