foreach (name in ["INT", "QUIT", "PIPE", "TERM", "XFSZ"])
    print(name + " " + (system("ulimit -c 0; kill -" + name + " $$") & 127) + "\n")
