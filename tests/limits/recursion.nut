// Each trial recurses without end.
local trial = vargv[0]

function down(n) { return 1 + down(n + 1) }
function wrap(held) { return 1 + wrap([held, held, 1]) }
function ping(n) { return 1 + pong(n) }
function pong(n) { return 1 + ping(n) }
function spread(...) { return 1 + spread.acall([this, 1, 2, 3]) }
function walk() { foreach (item in walk()) yield item }
function nest() { return 1 + newthread(nest).call() }
function guarded() { try { guarded() } catch (error) { throw error } }

class Endless {
    function _tostring() { return "<" + this }
    function _cmp(other) { return this < other ? -1 : 1 }
    function _add(other) { return 1 + (this + other) }
    function _get(key) { return 1 + this[key] }
    function _set(key, value) { this[key] = value }
    function _call(environment) { return 1 + this() }
    function _typeof() { return "a" + typeof this }
    function _cloned(original) { clone this }
    function _nexti(previous) { foreach (item in this) {} }
}
class Nested { constructor() { Nested() } }

function sorting(a, b) { [2, 1].sort(sorting); return 0 }
function mapping(item) { return [1].map(mapping).len() }
function applying(item) { return [1].apply(applying).len() }
function filtering(index, item) { return [1].filter(filtering).len() }
function reducing(a, b) { return 1 + [1, 2].reduce(reducing) }
function mappingSlots(key, value) { return {a = 1}.map(mappingSlots).len() }

if (trial == "calls") down(0)
if (trial == "calls that allocate") wrap(0)
if (trial == "mutual calls") ping(0)
if (trial == "acall") spread()
if (trial == "generators") resume walk()
if (trial == "in a thread") newthread(down).call(0)
if (trial == "nested threads") nest()
if (trial == "rethrowing") guarded()
if (trial == "printing") print(Endless())
if (trial == "comparing") print(Endless() < Endless())
if (trial == "sorting by _cmp") [Endless(), Endless()].sort()
if (trial == "adding") print(Endless() + 1)
if (trial == "getting") print(Endless().missing)
if (trial == "setting") Endless().missing = 1
if (trial == "calling an instance") Endless()()
if (trial == "typeof") print(typeof Endless())
if (trial == "cloning") clone Endless()
if (trial == "iterating") foreach (item in Endless()) print(item)
if (trial == "constructing") Nested()
if (trial == "sort") sorting(1, 2)
if (trial == "map") mapping(1)
if (trial == "apply") applying(1)
if (trial == "filter") filtering(0, 1)
if (trial == "reduce") reducing(1, 2)
if (trial == "map of a table") mappingSlots(1, 2)
if (trial == "built-ins alone") {
    local acall = down.acall, arguments = [acall]
    arguments.append(arguments)
    acall.acall(arguments)
}
if (trial == "an instance that is its own _call") {
    local delegate = {}, callee = {}.setdelegate(delegate)
    delegate._call <- callee
    callee()
}
