// The command answers only when it has seen the end of the request.
local input = stdin
system("mkfifo request answer; (wc -c <request >answer.tmp; cat answer.tmp >answer) &")
local function ask() { local request = file("request", "w"); foreach (byte in "12345") request.writen(byte, 'b') }
ask()
print(file("answer", "r").readn('b').tochar() + "\n")
