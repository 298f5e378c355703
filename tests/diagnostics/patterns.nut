const WORD = @"\bcat\b"
print(regexp("<(.+)>").capture("<i>lean</i>"))
print(regexp("<([^>]+)>").capture("<i>lean</i>"))
print(::regexp("a|" + "ab").match("ab"))
print(regexp(WORD).search("cat"))
print(regexp(@"\s+(\w+)").capture("  word"))
