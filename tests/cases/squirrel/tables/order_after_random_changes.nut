// Order is a function of the literal and of every insertion and deletion since.
local function say(...) { local s = ""; foreach (i, v in vargv) s += (i ? " " : "") + v; ::print(s + "\n") }

local function digest(t) {
    local hash = 0
    foreach (k, v in t) foreach (byte in k + "=" + v) hash = (hash * 31 + byte) % 1000003
    return t.len() + ":" + hash
}
local makers = [@() {}, @() { a = 1, b = 2, c = 3 }, @() { a = 1, [7] = 2, b = 3, a = 4, ["k" + 1] = 5, k2 = 6 }]
foreach (make in makers) {
    foreach (range in [5, 40, 600]) {
        local t = make(), seen = ""
        for (local i = 1; i <= 3000; i++) {
            local n = rand() % range, key = [n, "k" + n, -n * 64, "abc".slice(n % 3, n % 3 + 1), "\xe9" + n][rand() % 5]
            if (rand() % 100 < (i / 500 % 2 ? 25 : 80)) t[key] <- i
            else t.rawdelete(key)
            if (i % 700 == 0) t = clone t
            if (i == 2200) t.clear()
            if (i % 600 == 0) seen += " " + digest(t)
        }
        say(range + seen)
    }
}
