// Symbolic differentiation. Metamethods make ordinary arithmetic build formulas.

class Formula {
    function _add(other) { return ::sum(this, ::lift(other)) }
    function _sub(other) { return this + ::lift(other) * -1 }
    function _mul(other) { return ::product(this, ::lift(other)) }
    function _unm() { return this * -1 }
    function _call(_, x) { return at(x) }
    function is(number) { return false }
    function asFactor() { return tostring() }
}

class Number extends Formula {
    value = 0
    constructor(value) { this.value = value }
    function is(number) { return value == number }
    function at(x) { return value }
    function slope() { return Number(0) }
    function _tostring() { return value.tostring() }
}

class Unknown extends Formula {
    function at(x) { return x }
    function slope() { return Number(1) }
    function _tostring() { return "x" }
}

class Pair extends Formula {
    left = null
    right = null
    constructor(left, right) {
        this.left = left
        this.right = right
    }
}

class Sum extends Pair {
    function at(x) { return left(x) + right(x) }
    function slope() { return left.slope() + right.slope() }
    function asFactor() { return "(" + this + ")" }
    function _tostring() {
        local tail = right.tostring()
        return left.tostring() + (tail[0] == '-' ? " - " + tail.slice(1) : " + " + tail)
    }
}

class Product extends Pair {
    function at(x) { return left(x) * right(x) }
    function slope() { return left.slope() * right + left * right.slope() }
    function _tostring() { return (left.is(-1) ? "-" : left.asFactor() + " ") + right.asFactor() }
}

// A named function of a formula. `outer` gives the function's own derivative, for the chain rule.
function named(name, evaluate, outer) {
    return class extends Formula {
        inner = null
        constructor(inner) { this.inner = inner }
        function at(x) { return evaluate(inner(x)) }
        function slope() { return inner.slope() * outer(inner) }
        function _tostring() { return name + "(" + inner + ")" }
    }
}

Sin <- named("sin", sin, @(u) ::Cos(u))
Cos <- named("cos", cos, @(u) -::Sin(u))
Exp <- named("exp", exp, @(u) ::Exp(u))

function lift(value) { return value instanceof Formula ? value : Number(value) }

function sum(a, b) {
    if (a instanceof Number && b instanceof Number) return Number(a.value + b.value)
    if (a.is(0) || b.is(0)) return a.is(0) ? b : a
    return a == b ? a * 2 : Sum(a, b)
}

// Numbers gather at the front.
function product(a, b) {
    if (b instanceof Number) return a instanceof Number ? Number(a.value * b.value) : product(b, a)
    if (a.is(0) || a.is(1)) return a.is(0) ? a : b
    if (b instanceof Product && b.left instanceof Number) return a * b.left * b.right
    return Product(a, b)
}

local x = Unknown()
foreach (f in [x * x * 3 - x + 7, Sin(x * x), Exp(-x) * Cos(x * 4)])
    printf("f(x)  = %s\nf'(x) = %s\n\n", f.tostring(), f.slope().tostring())

local f = Cos(x) - x, slope = f.slope(), guess = 3.0
print("Newton's method on " + f + " = 0:\n")
for (local step = 1; fabs(f(guess)) > 1e-6; step++) {
    guess -= f(guess) / slope(guess)
    printf("  %d  x = %9.6f\n", step, guess)
}
