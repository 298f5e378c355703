function dump() {
    local line = ""
    foreach (name, value in getstackinfos(2).locals) {
        local kind = typeof value
        line += name + "=" + (kind == "integer" || kind == "string" ? value : kind) + " "
    }
    print(line + "\n")
}
local shared = 1, unused = 2
function scopes(first, second = "two", third = 3) {
    local count = 0
    local function bump() { count++; shared++; ::dump() }
    bump()
    dump();
    { local inner = "inner", first = "hidden"; dump() }
    count += 10
    dump();
    foreach (item in [7, 8]) dump()
    foreach (key, item in { only = 1 }) dump()
    for (local i = 0; i < 3; i++) { local square = i * i; if (i == 1) continue; dump() }
    try { local doomed = 5; throw "oops" } catch (error) { dump() }
    dump();
}
scopes(1)
function rest(...) { dump() }
rest(1, 2)
function steps(limit) { local done = 0; yield done; done++; ::dump(); yield done }
local generator = steps(2)
resume generator
resume generator
local thread = newthread(function(given) { local waiting = given + 1; ::suspend() })
thread.call(4)
print(thread.getstackinfos(0).locals.waiting + " " + getstackinfos(0).locals.len() + "\n")
