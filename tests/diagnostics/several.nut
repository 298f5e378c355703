function area(width, height) {
    local result = width * ;
    local half <- result / 2
    return result
}

if (area(1, 2) > )
{
    print("big")
}
else print("small")
fucntion twice(x) {
    return 2 * x
}
class Shop {
    stock = ;
    function sell(1) {}
}
print(0779)
print([1, 2
