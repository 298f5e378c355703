local trial = vargv[0]

function readLine() {
    local line = ""
    for (local byte; (byte = stdin.readn('b')) != '\n';) line += byte.tochar()
    return line
}

function fullFile() {
    local full = file("/dev/full", "wb")
    full.writen('x', 'b')
    return full
}

if (trial == "one line") print("line\n")
if (trial == "endless lines") for (;;) print("line\n")
if (trial == "a line and then work") { print("line\n"); for (;;) {} }
if (trial == "prompt") { print("name? "); print(readLine().len() + "\n") }
if (trial == "file left open") ::kept <- fullFile()
if (trial == "file closed") fullFile().close()
if (trial == "file dropped") for (local i = 0; i < 3; i++) { fullFile(); collectgarbage() }
if (trial == "file flushed") fullFile().flush()
if (trial == "file sought in") fullFile().seek(0)
if (trial == "file written without end") for (local full = fullFile();;) full.writen(0, 'l')
if (trial == "positions") { print("line\n"); print(stdout.tell() + " " + stdout.len() + "\n") }
if (trial == "line beside a file") { ::kept <- file("beside", "wb"); print("line\n") }
