// Which of the ASCII bytes each class and set takes.
foreach (pattern in [@"\a", @"\A", @"\w", @"\W", @"\s", @"\S", @"\d", @"\D", @"\x", @"\X", @"\c", @"\C", @"\p", @"\P",
                     @"\l", @"\u", ".", "[?-A]", @"[^\d_a-f]"]) {
    local expression = regexp(pattern), row = ""
    for (local byte = 1; byte < 128; byte++) row += expression.match(byte.tochar()) ? "#" : "."
    printf("%-10s %s\n", pattern, row)
}
