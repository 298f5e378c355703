// A thousand particles bounce in a box for n steps. Every number is exact in 32 bits.
class Particle {
    x = 0; y = 0; vx = 0; vy = 0; bounces = 0

    constructor(x, y, vx, vy) { this.x = x; this.y = y; this.vx = vx; this.vy = vy }

    function move(dt) {
        x += vx * dt
        y += vy * dt
        if (x < 0 || x > 500) { vx = -vx; bounces++ }
        if (y < 0 || y > 300) { vy = -vy; bounces++ }
    }
}

local all = []
for (local i = 0; i < 1000; i++) all.push(Particle(i % 500, i % 300, i % 17 - 8, i % 13 - 6))
for (local step = vargv[0].tointeger(); step > 0; step--)
    foreach (particle in all) particle.move(0.25)
print(all.map(@(particle) particle.bounces).reduce(@(a, b) a + b) + "\n")
