-- Walks the odd members of the hailstone sequences of 1 to n, through three coroutines.
local function hailstones(value)
    return coroutine.wrap(function()
        while value ~= 1 do
            coroutine.yield(value)
            value = value % 2 == 0 and value / 2 or 3 * value + 1
        end
    end)
end

local function all_hailstones(limit)
    return coroutine.wrap(function()
        for start = 1, limit do
            for value in hailstones(start) do coroutine.yield(value) end
        end
    end)
end

local function odd(values)
    return coroutine.wrap(function()
        for value in values do
            if value % 2 == 1 then coroutine.yield(value) end
        end
    end)
end

local hash = 0
for value in odd(all_hailstones(tonumber(arg[1]))) do hash = (hash * 31 + value) % 1000003 end
print(hash)
