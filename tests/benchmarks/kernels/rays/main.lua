-- Traces an n by n picture of mirrored spheres, with vectors as small objects.
local Vec = {}
Vec.__index = Vec

local function vec(x, y, z) return setmetatable({ x = x, y = y, z = z }, Vec) end
function Vec.__add(a, b) return vec(a.x + b.x, a.y + b.y, a.z + b.z) end
function Vec.__sub(a, b) return vec(a.x - b.x, a.y - b.y, a.z - b.z) end
function Vec.__mul(a, k) return vec(a.x * k, a.y * k, a.z * k) end
function Vec:dot(v) return self.x * v.x + self.y * v.y + self.z * v.z end
function Vec:unit() return self * (1 / math.sqrt(self:dot(self))) end

local function hit(sphere, origin, direction)
    local offset = sphere.centre - origin
    local along = offset:dot(direction)
    local square = along * along - offset:dot(offset) + sphere.radius * sphere.radius
    return square < 0 and -1 or along - math.sqrt(square)
end

local scene = {}
for i = 0, 7 do scene[i + 1] = { centre = vec(i % 3 * 2 - 2, i * 0.75 - 2.5, 6 + i % 2), radius = 1 } end
local light = vec(1, 2, -2):unit()

local function trace(origin, direction, depth)
    local nearest, distance = nil, 1000
    for _, sphere in ipairs(scene) do
        local t = hit(sphere, origin, direction)
        if t > 0.001 and t < distance then nearest, distance = sphere, t end
    end
    if not nearest then return 0.125 end
    local point = origin + direction * distance
    local normal = (point - nearest.centre):unit()
    local shade = math.abs(normal:dot(light))
    if depth == 0 then return shade end
    return 0.5 * shade + 0.5 * trace(point, direction - normal * (2 * direction:dot(normal)), depth - 1)
end

local n = tonumber(arg[1])
local total = 0
for y = 0, n - 1 do
    for x = 0, n - 1 do
        total = total + math.floor(255 * trace(vec(0, 0, 0), vec(x / n - 0.5, y / n - 0.5, 1):unit(), 3))
    end
end
print(total)
