// The reference takes ages over the first two, and gives the distance between two addresses for the last.
print(regexp("(?:(?:(?:a*)*)*)*").search("b").end + "\n")
local nested = "b", subject = ""
for (local depth = 0; depth < 12; depth++) { nested = "(a+" + nested + ")"; subject += "aaaaa" }
print(regexp(nested).match(subject) + "\n")
local skipped = regexp("x|(a)")
skipped.capture("a long text")
print(skipped.capture("x")[1].end + "\n")
