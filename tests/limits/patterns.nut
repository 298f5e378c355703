// Takes pairs of a pattern and a subject, each after a byte with its length. Prints a line for each pair: how many
// uses gave a result.

function readText() {
    local text = ""
    for (local length = stdin.readn('b'); length > 0; length--) text += stdin.readn('b').tochar()
    return text
}

local values = [0, -1, 1 << 63, 255, 0.0, -1.5, 1e38, 1e-45, 1.0 / 0.0, sqrt(-1), true, null]

function checkBounds(found, subject) {
    if (found && !(0 <= found.begin && found.begin <= found.end && found.end <= subject.len())) print("out of bounds\n")
}

local uses = [
    @(pattern, subject) regexp(pattern).match(subject),
    @(pattern, subject) checkBounds(regexp(pattern).search(subject, subject.len() / 2), subject),
    @(pattern, subject) (regexp(pattern).capture(subject) || []).map(@(group) checkBounds(group, subject)),
    @(pattern, subject) format(pattern, subject, 7, 2.5),
    function(pattern, subject) {
        local value = values[subject.len() % values.len()]
        format(pattern, value, value, value, value)
    },
]

for (local count = vargv[0].tointeger(); count > 0; count--) {
    local pattern = readText(), subject = readText(), results = 0
    foreach (use in uses) try { use(pattern, subject); results++ } catch (error) {}
    print(results + "\n")
    stdout.flush()
}
