enum Colour { red, green }
const LIMIT = 3
LIMIT = 4
print(Colour.gren)
local total = 0
total <- 1
break
