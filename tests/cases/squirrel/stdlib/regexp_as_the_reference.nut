local function show(found) {
    local text = ""
    foreach (group in found || []) text += group.begin + "-" + group.end + " "
    print((found ? text : "none") + "\n")
}
// Groups that are counted too early or too late, that repeat, and that are empty.
foreach (pattern in [@"\s+(\w+)", "((a)b)(c)", "(?:(a))(b)", "(x)|(b)", "(.)+", "(a)?(b)", "(c*)", @"(\w+)(\s*)"])
    show(regexp(pattern).capture("  abc d", 1))
// A group keeps its place from an earlier match.
local either = regexp(@"\w(?:=(\d)|;)"), text = "a=1 b;"
show(either.capture(text))
show(either.capture(text, 3))
// Word boundaries, signed bytes, brackets in a class, and counts of 16 bits.
foreach (pattern in [@"\b.", @"\B.\b", "[\\\x90-a]+", @"[\m()b]", "a{65537}", "[A-\\\xff]"])
    show(regexp(pattern).capture(" ab \xe9(m c"))
local long = "a"
for (local doubling = 0; doubling < 17; doubling++) long += long
show(regexp("a*").capture(long))
show(regexp("(?:b*){3,}a").capture("a"))
