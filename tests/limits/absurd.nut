// Each trial asks at once for more memory than there is. The size is the second argument.
local trial = vargv[0], size = vargv[1].tointeger()

if (trial == "array") array(size)
if (trial == "filled array") array(size, 1)
if (trial == "resize") [1.5].resize(size, "x")
if (trial == "blob") blob(size)
if (trial == "blob.resize") blob(1).resize(size)
if (trial == "format width") format("%" + size + "d", 1)
if (trial == "format precision") format("%." + size + "f", 1.0)
if (trial == "pattern repeat") regexp("(ab){" + size + "}")
