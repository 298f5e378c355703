// map, filter and reduce behave alike whether or not the compiler can see the function.
function show(items) { print(items.reduce(@(text, item) text + " " + item, "[") + " ]\n") }
local numbers = [3, 4, 5]
show(numbers.map(@(item, index) item * index))
show(numbers.map(@(item, index, whole) whole == this))
show(numbers.map(@(item, index = 9) index))
show(numbers.filter(@(index, item) item % 2))
show([[].reduce(@(a, b) a + b), [8].reduce(@(a, b) a + b), numbers.reduce(@(a, b) a - b), [].reduce(@(a, b) a, null)])

local growing = [1, 2]
show(growing.map(function(item) { growing.append(item); return item }))
show(growing)

local other = { function map(f) { return [f(1)] } }
show(other.map(@(item) item + 1))
print({ a = 1, b = 2 }.filter(@(key, value) value > 1).len() + "\n")
try { numbers.filter(@(item) item) } catch (error) { print(error + "\n") }
try { numbers.reduce(function(a, b) { throw b }) } catch (error) { print(error + "\n") }
