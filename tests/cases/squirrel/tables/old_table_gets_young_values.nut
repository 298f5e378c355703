local table = {}
for (local i = 0; i < 300; i++) table[i] <- i
for (local turn = 0; turn < 900; turn++) {
    table[turn * 37 % 300] = [turn]
    table["key " + turn % 200] <- [turn, "v"]
    local gone = "key " + (turn + 50) % 200
    if (turn % 5 == 0 && gone in table) delete table[gone]
}
local sum = 0
foreach (value in table) sum += value[0]
print(table.len() + " " + sum + "\n")
