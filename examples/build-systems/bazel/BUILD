load("@rules_quartet//:defs.bzl", "quartet_binary")

quartet_binary(
    name = "hello",
    srcs = ["greeting.noug"],
    main = "hello.noug",
)
