local trial = vargv[0]
local log = file("log", "wb")
foreach (byte in "logged") log.writen(byte, 'b')
print("printed\n")
if (trial == "work") for (;;) {}
if (trial == "count") for (local n = 0;; n++) print(n + "\n")
if (trial == "read") stdin.readn('b')
