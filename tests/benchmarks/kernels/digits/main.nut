// Among the numbers below n, counts palindromes and sums the lengths of run-length codes, through their text.
function reverse(text) {
    local back = ""
    for (local at = text.len() - 1; at >= 0; at--) back += text[at].tochar()
    return back
}

function encode(text) {
    local code = "", start = 0
    for (local at = 0; at <= text.len(); at++)
        if (at == text.len() || text[at] != text[start]) {
            code += (at - start) + text.slice(start, start + 1)
            start = at
        }
    return code
}

local palindromes = 0, length = 0
for (local i = 0, n = vargv[0].tointeger(); i < n; i++) {
    local text = i.tostring()
    if (text == reverse(text)) palindromes++
    length += encode(text).len()
}
print(palindromes + "\n" + length + "\n")
