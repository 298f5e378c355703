-- Cuts a text into names, numbers and signs, character by character, n times.
local function is_letter(c) return c >= 97 and c <= 122 end
local function is_digit(c) return c >= 48 and c <= 57 end

local function scan(text, hash)
    local i = 1
    while i <= #text do
        local c = text:byte(i)
        if is_letter(c) then
            local start = i
            while i <= #text and is_letter(text:byte(i)) do i = i + 1 end
            local name = text:sub(start, i - 1)
            hash = hash + (name == "let" and 100 or #name)
        elseif is_digit(c) then
            local number = 0
            while i <= #text and is_digit(text:byte(i)) do number, i = number * 10 + text:byte(i) - 48, i + 1 end
            hash = hash + number
        else
            if c ~= 32 then hash = (hash * 31 + c) % 1000003 end
            i = i + 1
        end
    end
    return hash
end

local text, hash = "", 0
for i = 0, 299 do text = text .. "let width = (height + " .. i * 37 .. ") * scale - margin / 2;\n" end
for _ = 1, tonumber(arg[1]) do hash = scan(text, hash) end
print(hash)
