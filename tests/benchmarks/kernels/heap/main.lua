-- A simulation of n events, which a binary heap of objects orders by time.
local Heap = {}
Heap.__index = Heap

function Heap:push(event)
    self.size = self.size + 1
    local i = self.size
    while i > 1 do
        local parent = math.floor(i / 2)
        if self.items[parent].time <= event.time then break end
        self.items[i] = self.items[parent]
        i = parent
    end
    self.items[i] = event
end

function Heap:pop()
    local first, last = self.items[1], self.items[self.size]
    self.items[self.size] = nil
    self.size = self.size - 1
    local i = 1
    while 2 * i <= self.size do
        local child = 2 * i
        if child < self.size and self.items[child + 1].time < self.items[child].time then child = child + 1 end
        if last.time <= self.items[child].time then break end
        self.items[i] = self.items[child]
        i = child
    end
    if self.size > 0 then self.items[i] = last end
    return first
end

local n = tonumber(arg[1])
local heap = setmetatable({ items = {}, size = 0 }, Heap)
local seed, hash = 3, 0
for id = 0, math.floor(n / 100) % 20000 do heap:push({ time = id, id = id }) end
for _ = 1, n do
    local event = heap:pop()
    hash = (hash * 31 + event.id) % 1000003
    seed = seed * 16807 % 2147483647
    heap:push({ time = event.time + seed % 100000, id = event.id })
end
print(hash)
