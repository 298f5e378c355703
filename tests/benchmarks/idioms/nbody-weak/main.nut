// The `nbody` workload, in a program that takes a weak reference.
class Body {
    mass = 0.0
    x = 0.0
    y = 0.0
    z = 0.0
    vx = 0.0
    vy = 0.0
    vz = 0.0

    constructor(mass, x, y, z, vx, vy, vz) {
        this.mass = mass
        this.x = x
        this.y = y
        this.z = z
        this.vx = vx
        this.vy = vy
        this.vz = vz
    }
}

// The softening term also makes a body's pull on itself zero.
function advance(bodies, dt) {
    foreach (a in bodies) {
        foreach (b in bodies) {
            local dx = b.x - a.x, dy = b.y - a.y, dz = b.z - a.z
            local square = dx * dx + dy * dy + dz * dz + 0.01
            local pull = dt * b.mass / (square * sqrt(square))
            a.vx += dx * pull
            a.vy += dy * pull
            a.vz += dz * pull
        }
    }
    foreach (a in bodies) {
        a.x += a.vx * dt
        a.y += a.vy * dt
        a.z += a.vz * dt
    }
}

function kineticEnergy(bodies) {
    local energy = 0.0
    foreach (a in bodies) {
        energy += 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz)
    }
    return energy
}

local n = vargv[0].tointeger()
local bodies = [
    Body(100.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0),
    Body(0.02, 4.0, 0.0, 0.1, 0.0, 5.0, 0.1),
    Body(0.05, 0.0, 7.0, -0.2, -3.8, 0.0, 0.1),
    Body(0.04, -11.0, 0.0, 0.3, 0.0, -3.0, -0.1),
    Body(0.09, 0.0, -17.0, 0.2, 2.4, 0.0, 0.05),
    Body(0.01, 25.0, 0.0, -0.5, 0.0, 2.0, -0.05),
]
local star = bodies[0].weakref()
assert(star.ref().mass == 100.0)
for (local tick = 0; tick < n; tick++) advance(bodies, 0.01)
print((kineticEnergy(bodies) * 1000000000.0).tointeger() + "\n")
