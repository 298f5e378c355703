local inner = newthread(function() {
    for (local turn = 0; ; turn++) suspend(apply(@(n) [n * 10], turn)[0])
})
local outer = newthread(function() {
    local results = tabulate(@(n) n ? inner.wakeup() : inner.call(), 3)
    suspend(results.reduce(@(a, b) a + " " + b))
    try apply(@() suspend())
    catch (error) return error
})
print(outer.call() + "\n")
print(outer.wakeup() + "\n")
