-- Passes a list of a thousand orders through a chain of filters and maps, n times.
local function map(items, f)
    local result = {}
    for i, item in ipairs(items) do result[i] = f(item) end
    return result
end

local function filter(items, keep)
    local result = {}
    for _, item in ipairs(items) do
        if keep(item) then result[#result + 1] = item end
    end
    return result
end

local function reduce(items, so_far, f)
    for _, item in ipairs(items) do so_far = f(so_far, item) end
    return so_far
end

local orders = {}
for i = 0, 999 do orders[i + 1] = { price = i * 37 % 101, count = i % 7 } end
local hash = 0
for round = 0, tonumber(arg[1]) - 1 do
    local placed = filter(orders, function(order) return order.count > 0 end)
    local costs = map(placed, function(order) return order.price * order.count + round end)
    local kept = filter(costs, function(cost) return cost % 3 ~= 0 end)
    hash = reduce(kept, hash, function(so_far, cost) return (so_far * 31 + cost) % 1000003 end)
end
print(hash)
