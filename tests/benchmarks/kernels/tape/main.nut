// Interprets a program for a machine with a tape of bytes and eight commands, n times.
function run(code) {
    local partner = array(code.len()), open = []
    foreach (i, command in code) {
        if (command == '[') open.push(i)
        else if (command == ']') partner[partner[i] = open.pop()] = i
    }
    local tape = array(100, 0), head = 0, hash = 0
    for (local at = 0; at < code.len(); at++) {
        switch (code[at]) {
        case '+': tape[head] = (tape[head] + 1) & 255; break
        case '-': tape[head] = (tape[head] + 255) & 255; break
        case '>': head++; break
        case '<': head--; break
        case '[': if (tape[head] == 0) at = partner[at]; break
        case ']': if (tape[head] != 0) at = partner[at]; break
        case '.': hash = (hash * 31 + tape[head]) % 1000003; break
        default: throw "unknown command " + code[at].tochar()
        }
    }
    return hash
}

local total = 0
try {
    for (local turn = vargv[0].tointeger(); turn > 0; turn--) total += run("-[>-[>++++++++[>+>+++<<-]>>.<<<-]<-]")
} catch (problem) {
    error(problem)
}
print(total + "\n")
