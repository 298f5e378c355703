// Traces an n by n picture of mirrored spheres, with vectors as small objects.
class Vec {
    x = 0; y = 0; z = 0
    constructor(x_, y_, z_) { x = x_; y = y_; z = z_ }
    function _add(v) { return ::Vec(x + v.x, y + v.y, z + v.z) }
    function _sub(v) { return ::Vec(x - v.x, y - v.y, z - v.z) }
    function _mul(k) { return ::Vec(x * k, y * k, z * k) }
    function dot(v) { return x * v.x + y * v.y + z * v.z }
    function unit() { return this * (1.0 / sqrt(dot(this))) }
}

class Sphere {
    centre = null
    radius = 1.0
    constructor(c) { centre = c }

    function hit(origin, direction) {
        local offset = centre - origin
        local along = offset.dot(direction)
        local square = along * along - offset.dot(offset) + radius * radius
        return square < 0 ? -1.0 : along - sqrt(square)
    }
}

scene <- []
for (local i = 0; i < 8; i++) scene.append(Sphere(Vec(i % 3 * 2.0 - 2.0, i * 0.75 - 2.5, 6.0 + i % 2)))
light <- Vec(1.0, 2.0, -2.0).unit()

function trace(origin, direction, depth) {
    local nearest = null, distance = 1000.0
    foreach (sphere in scene) {
        local t = sphere.hit(origin, direction)
        if (t > 0.001 && t < distance) { nearest = sphere; distance = t }
    }
    if (!nearest) return 0.125
    local point = origin + direction * distance
    local normal = (point - nearest.centre).unit()
    local shade = fabs(normal.dot(light))
    if (depth == 0) return shade
    return 0.5 * shade + 0.5 * trace(point, direction - normal * (2 * direction.dot(normal)), depth - 1)
}

local n = vargv[0].tointeger()
local total = 0
for (local y = 0; y < n; y++) {
    for (local x = 0; x < n; x++) {
        local direction = Vec(x.tofloat() / n - 0.5, y.tofloat() / n - 0.5, 1.0).unit()
        total += (255 * trace(Vec(0.0, 0.0, 0.0), direction, 3)).tointeger()
    }
}
print(total + "\n")
