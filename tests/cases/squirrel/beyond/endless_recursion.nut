// However the calls are made, recursion without end is an error that can be caught.
function plain() { return 1 + plain() }
function throughThreads() { newthread(throughThreads).call() }
function throughGenerators() { yield resume throughGenerators() }
class Loop { function _get(key) { return this[key] } }
local delegate = {}
delegate._call <- {}.setdelegate(delegate)

foreach (start in [plain, throughThreads, @() resume throughGenerators(), @() Loop().x, @() delegate._call()]) {
    try start() catch (error) print(error + "\n")
}
