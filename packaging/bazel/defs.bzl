"""Bazel rules for quartet.

The sources, the compiler and its runtimes are all declared inputs, so cached results are safe to share.
"""

_REPOSITORY_BUILD_FILE = """\
package(default_visibility = ["//visibility:public"])
exports_files(["bin/quartet"])
filegroup(name = "runtimes", srcs = glob(["lib/quartet/*/*.a"]))
"""

def _quartet_repository(ctx):
    # type: (repository_ctx) -> None
    found = ctx.path(ctx.attr.path) if ctx.attr.path else ctx.which("quartet")
    if not found or not found.exists:
        fail("cannot find quartet: put it on the PATH, or give quartet_repository a `path`")
    compiler = found.realpath
    ctx.symlink(compiler, "bin/quartet")
    runtimes = compiler.dirname.dirname.get_child("lib").get_child("quartet")
    if runtimes.exists:
        ctx.symlink(runtimes, "lib/quartet")
    ctx.file("BUILD", _REPOSITORY_BUILD_FILE)

quartet_repository = repository_rule(
    doc = "Makes an installed compiler known to Bazel. Name it `quartet`.",
    implementation = _quartet_repository,
    attrs = {"path": attr.string(doc = "The compiler's absolute path. The default is to search the PATH.")},
    environ = ["PATH"],
    local = True,
)

def _quartet_binary(ctx):
    # type: (ctx) -> list[DefaultInfo]
    executable = ctx.actions.declare_file(ctx.label.name + (".exe" if "windows" in ctx.attr.target else ""))
    arguments = ctx.actions.args().add("build").add(ctx.file.main).add("-o", executable)
    for folder in ctx.attr.includes:
        # A module is either a source file or a generated one.
        for root in [".", ctx.bin_dir.path]:
            arguments.add("-I", "/".join([part for part in [root, ctx.label.workspace_root, ctx.label.package, folder] if part]))
    if ctx.attr.target:
        arguments.add("--target", ctx.attr.target)
    if ctx.attr.profile_generate:
        arguments.add("--profile-generate", ctx.attr.profile_generate)
    if ctx.file.profile_use:
        arguments.add("--profile-use", ctx.file.profile_use)
    ctx.actions.run(
        executable = ctx.file._compiler,
        arguments = [arguments.add_all(ctx.attr.flags)],
        inputs = [ctx.file.main] + ctx.files.srcs + ctx.files.profile_use + (ctx.files._runtimes if ctx.attr.target else []),
        outputs = [executable],
        # The C compiler that links needs a PATH.
        use_default_shell_env = True,
        mnemonic = "QuartetBuild",
        progress_message = "Compiling %s" % ctx.file.main.short_path,
    )
    return [DefaultInfo(executable = executable, runfiles = ctx.runfiles(files = ctx.files.data))]

quartet_binary = rule(
    doc = "Compiles a Nougaro, Squirrel, J* or Dauw program to an executable.",
    implementation = _quartet_binary,
    attrs = {
        "main": attr.label(doc = "The main file.", allow_single_file = True, mandatory = True),
        "srcs": attr.label_list(doc = "Every module that it imports, directly or not.", allow_files = True),
        "includes": attr.string_list(doc = "Folders of this package to search for imports."),
        "data": attr.label_list(doc = "Files that it reads when it runs.", allow_files = True),
        "target": attr.string(doc = "The triple to build for. The default is the machine that compiles."),
        "profile_generate": attr.string(doc = "The path of the profile that it adds its counts to when it runs."),
        "profile_use": attr.label(doc = "A profile to optimise from.", allow_single_file = True),
        "flags": attr.string_list(doc = "Further flags for `quartet build`."),
        "_compiler": attr.label(default = "@quartet//:bin/quartet", allow_single_file = True),
        "_runtimes": attr.label(default = "@quartet//:runtimes"),
    },
    executable = True,
)
