// Prints n lines of a report, each with words, integers and a fraction.
local names = ["bolt", "nut", "washer", "bracket", "hinge"]
local n = vargv[0].tointeger()
for (local i = 0; i < n; i++) {
    print(i + ": " + i * 7 % 1000 + " x " + names[i % 5] + " at " + (i % 400 * 0.25 + 0.125) + "\n")
}
