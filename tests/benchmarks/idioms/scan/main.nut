// Cuts a text into names, numbers and signs, character by character, n times.
function isLetter(c) { return c >= 'a' && c <= 'z' }
function isDigit(c) { return c >= '0' && c <= '9' }

function scan(text, hash) {
    local i = 0
    while (i < text.len()) {
        local c = text[i]
        if (isLetter(c)) {
            local start = i
            while (i < text.len() && isLetter(text[i])) i++
            local name = text.slice(start, i)
            hash += name == "let" ? 100 : name.len()
        } else if (isDigit(c)) {
            local number = 0
            while (i < text.len() && isDigit(text[i])) number = number * 10 + text[i++] - '0'
            hash += number
        } else {
            if (c != ' ') hash = (hash * 31 + c) % 1000003
            i++
        }
    }
    return hash
}

local text = "", hash = 0
for (local i = 0; i < 300; i++) text += "let width = (height + " + i * 37 + ") * scale - margin / 2;\n"
for (local round = vargv[0].tointeger(); round > 0; round--) hash = scan(text, hash)
print(hash + "\n")
