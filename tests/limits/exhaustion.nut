// Each trial grows until memory runs out.
local trial = vargv[0], held = []

function pause() { suspend() }

if (trial == "an array") for (;;) held.append(1.5)
if (trial == "a doubling array") for (held.append("x");;) held.extend(held)
if (trial == "a string") for (held = "ab";;) held += held
if (trial == "a table") for (local table = {}, key = 0;; key++) table[key] <- key
if (trial == "a chain") for (;;) held = {next = held}
if (trial == "a blob") for (held = blob(8), held.seek(0, 'e');;) held.writeblob(held)
if (trial == "threads") for (;;) { held.append(newthread(pause)); held.top().call() }
if (trial == "inside try") try { for (held = [1]; held.len();) held = [held, held] } catch (error) { print("caught") }
if (trial == "reading") file("/dev/zero", "rb").readblob(1 << 40)
