// Cuts a text into names, numbers and signs, character by character, n times.
const isLetter = c => c >= "a" && c <= "z";
const isDigit = c => c >= "0" && c <= "9";

function scan(text, hash) {
    let i = 0;
    while (i < text.length) {
        const c = text[i];
        if (isLetter(c)) {
            const start = i;
            while (i < text.length && isLetter(text[i])) i++;
            const name = text.slice(start, i);
            hash += name === "let" ? 100 : name.length;
        } else if (isDigit(c)) {
            let number = 0;
            while (i < text.length && isDigit(text[i])) number = number * 10 + text.charCodeAt(i++) - 48;
            hash += number;
        } else {
            if (c !== " ") hash = (hash * 31 + c.charCodeAt(0)) % 1000003;
            i++;
        }
    }
    return hash;
}

let text = "", hash = 0;
for (let i = 0; i < 300; i++) text += `let width = (height + ${i * 37}) * scale - margin / 2;\n`;
for (let round = Number(process.argv[2]); round > 0; round--) hash = scan(text, hash);
console.log(hash);
