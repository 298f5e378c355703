// Traces an n by n picture of mirrored spheres, with vectors as small objects.
class Vec {
    constructor(x, y, z) { this.x = x; this.y = y; this.z = z; }
    add(v) { return new Vec(this.x + v.x, this.y + v.y, this.z + v.z); }
    sub(v) { return new Vec(this.x - v.x, this.y - v.y, this.z - v.z); }
    scale(k) { return new Vec(this.x * k, this.y * k, this.z * k); }
    dot(v) { return this.x * v.x + this.y * v.y + this.z * v.z; }
    unit() { return this.scale(1 / Math.sqrt(this.dot(this))); }
}

class Sphere {
    constructor(centre, radius) { this.centre = centre; this.radius = radius; }

    hit(origin, direction) {
        const offset = this.centre.sub(origin);
        const along = offset.dot(direction);
        const square = along * along - offset.dot(offset) + this.radius * this.radius;
        return square < 0 ? -1 : along - Math.sqrt(square);
    }
}

const scene = [];
for (let i = 0; i < 8; i++) scene.push(new Sphere(new Vec(i % 3 * 2 - 2, i * 0.75 - 2.5, 6 + i % 2), 1));
const light = new Vec(1, 2, -2).unit();

function trace(origin, direction, depth) {
    let nearest = null, distance = 1000;
    for (const sphere of scene) {
        const t = sphere.hit(origin, direction);
        if (t > 0.001 && t < distance) { nearest = sphere; distance = t; }
    }
    if (!nearest) return 0.125;
    const point = origin.add(direction.scale(distance));
    const normal = point.sub(nearest.centre).unit();
    const shade = Math.abs(normal.dot(light));
    if (depth === 0) return shade;
    return 0.5 * shade + 0.5 * trace(point, direction.sub(normal.scale(2 * direction.dot(normal))), depth - 1);
}

const n = Number(process.argv[2]);
let total = 0;
for (let y = 0; y < n; y++) {
    for (let x = 0; x < n; x++) {
        total += Math.floor(255 * trace(new Vec(0, 0, 0), new Vec(x / n - 0.5, y / n - 0.5, 1).unit(), 3));
    }
}
console.log(total);
