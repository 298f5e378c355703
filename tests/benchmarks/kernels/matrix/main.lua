-- Products of n by n matrices that are stored as lists of rows.
local function make(n, a, b)
    local rows = {}
    for i = 1, n do
        rows[i] = {}
        for j = 1, n do rows[i][j] = ((i - 1) * a + (j - 1) * b) % 7 * 0.25 end
    end
    return rows
end

local function multiply(a, b)
    local product = {}
    for i = 1, #a do
        local row = {}
        for j = 1, #b[1] do
            local sum = 0.0
            for k = 1, #b do sum = sum + a[i][k] * b[k][j] end
            row[j] = sum
        end
        product[i] = row
    end
    return product
end

local n = tonumber(arg[1])
for round = 1, 3 do
    local trace = 0.0
    for i, row in ipairs(multiply(make(n, round, 2), make(n, 3, round + 1))) do trace = trace + row[i] end
    print(trace * 16)
end
