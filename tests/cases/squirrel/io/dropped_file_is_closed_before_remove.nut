local function save(path) { file(path, "wb").writen('a', 'b') }
local function exists(path) { try { file(path, "rb").close(); return true } catch (error) { return false } }

save("first.tmp")
rename("first.tmp", "second.tmp")
print(exists("first.tmp") + " " + file("second.tmp", "rb").len() + "\n")
save("first.tmp")
remove("first.tmp")
remove("second.tmp")
print(exists("first.tmp") + " " + exists("second.tmp") + "\n")
