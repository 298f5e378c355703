// Each trial keeps three million nested values through collections, and prints how many it finds.
local trial = vargv[0], chain = null, depth = 0

if (trial == "arrays") {
    for (local i = 0; i < 3000000; i++) chain = [chain]
    collectgarbage()
    for (; chain; chain = chain[0]) depth++
}
if (trial == "tables") {
    for (local i = 0; i < 3000000; i++) chain = {next = chain}
    collectgarbage()
    for (; chain; chain = chain.next) depth++
}
collectgarbage()
print(depth + "\n")
