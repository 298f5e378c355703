foreach (value in [null, true, -9223372036854775807, 2.5, "a\0b", [], copy, pebble(), pointer(), {}])
    print(kind(value) + " " + typeof value + " " + (copy(value) == value) + "\n")
print(copy([1, ["two", [3.5]]])[1][1][0] + " " + total(1, 2.5, 3) + " " + negate(false) + " " + second(1) + "\n")
print(push([1], "x")[1] + " " + bad_text().len() + " " + follow(pointer()) + " " + unbox(box(5)) + "\n")

local keys = {[pointer()] = "handle"}, stone = pebble()
keys[stone] <- "userdata"
print(keys[pointer()] + " " + keys[stone] + " " + (pebble() in keys) + "\n")
print(item([keys.weakref()], 0) == keys)

print("\none ")
say("two")
apply(function() { print("three "); say("four") })

print(getroottable()["who" + "se"]() + " " + ("whose" in this) + " " + whose.getinfos().name + "\n")
whose = @() "replaced"
print(whose() + "\n")
