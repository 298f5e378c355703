local texts = [
    "1e5", "1e", "1e+", ".5", "5.", ".", "-.e1", "0x10", "0x1.8p1", "0x.8", "0X1.P-2", "0x1.p", "0x.",
    "0x1.0p-1074", " +1.5", "1.5 ", "inf.", "-Infinity", "1e999", "1e-999", "0x0.1p99999999999999999999",
    "0e999", "1.5.2", "- 1.0"
]
foreach (text in texts) {
    try print(text + " " + text.tofloat() + "\n") catch (problem) print(text + ": " + problem + "\n")
}
