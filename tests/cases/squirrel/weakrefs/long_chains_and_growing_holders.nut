// None of these may take time for the whole heap at each read.
class Link { next = null; previous = null; value = 0 }
const COUNT = 30000
local head = Link(), tail = head, all = [], byValue = {}, total = 0
for (local i = 1; i < COUNT; i++) {
    local link = Link()
    link.value = i
    link.previous = tail.weakref()
    tail.next = link
    tail = link
    all.push(link)
    byValue[i] <- link
    total += link.previous.value
}
for (local link = tail; link != null; link = link.previous) total += link.value
print(total + "\n")

local function dropLast() {
    local last = all.pop(), weak = last.weakref()
    delete byValue[last.value]
    last.previous.next = null
    last = null
    return weak
}
tail = null
local gone = 0
while (all.len() > 0) { local weak = dropLast(); if (weak.ref() == null) gone++ }
print(gone + "\n")
