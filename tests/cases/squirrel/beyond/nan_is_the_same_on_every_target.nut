// Processors differ in the sign of the NaN that they make, and so does constant folding.
local zero = 0.0
foreach (nan in [zero / zero, -(zero / zero), sqrt(-1), asin(2)])
    print(nan + " " + format("%f %x", nan, castf2i(nan)) + "\n")
