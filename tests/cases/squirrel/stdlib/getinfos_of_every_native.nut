// Each line has the owner, the slot, and then the name, the count and the masks that getinfos gives.
local function show(owner, table) {
    local names = []
    foreach (name, value in table) if (typeof value == "function") names.append(name)
    names.sort()
    foreach (name in names) line(owner, name, table[name])
}
function line(owner, name, f) {
    local i = f.getinfos()
    if (!i.native) return
    local text = ""
    if (i.typecheck) foreach (m in i.typecheck) text += format(" %x", m & 0xffffffff)
    print(owner + " " + name + " " + i.name + " " + i.paramscheck + text + "\n")
}
show("root", getroottable())
foreach (c in ["stream", "blob", "file", "regexp"]) show(c, getroottable()[c])
local function gen() { yield 1 }
local samples = [1, "", {}, [], line, gen(), newthread(line), class {}, (class {})()]
local names = split("len rawget rawset rawdelete rawin weakref tostring clear setdelegate getdelegate filter keys values map append push extend pop top insert remove resize reverse sort slice apply reduce find tointeger tofloat tochar tolower toupper call pcall acall pacall bindenv getinfos getroot setroot getstatus wakeup wakeupthrow getstackinfos getattributes setattributes instance getbase newmember rawnewmember getclass ref", " ")
foreach (s in samples) foreach (n in names) { local f; try { f = s[n] } catch (e) { continue }; line(typeof s, n, f) }
local reference = samples.weakref()
line("weakref", "ref", reference.ref)
line("bound", "slice", "".slice.bindenv(this))
