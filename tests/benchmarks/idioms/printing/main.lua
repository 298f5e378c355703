-- Prints n lines of a report, each with words, integers and a fraction.
local names = { "bolt", "nut", "washer", "bracket", "hinge" }
for i = 0, tonumber(arg[1]) - 1 do
    print(i .. ": " .. i * 7 % 1000 .. " x " .. names[i % 5 + 1] .. " at " .. i % 400 * 0.25 + 0.125)
end
