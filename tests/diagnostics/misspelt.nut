total <- 0
function add(amount) { return ::totl + amuont }
local function twice(n) { return n ? twice(n - 1) : 0 }
pritn(True)
this["totals"] <- 1
print(totals)
