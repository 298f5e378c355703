//! Links object files with the runtime, through a C compiler for the target.

use std::borrow::Cow;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::error::Error;
use super::host::{HostCode, as_operand, needs_gcc_to_link};
use super::runtime;
use super::scratch::Scratch;
use crate::target::Target;

const LLD_FOLDER: &str = "/usr/lib/llvm-22/bin";

/// How to link.
#[derive(Clone)]
pub struct Linking {
    pub target: Target,
    pub is_static: bool,
    /// A C compiler and its first arguments, in place of the target's usual one.
    pub command: Option<String>,
    pub host: HostCode,
}

/// A linker and a runtime that were both found.
pub struct Linker<'a> {
    linking: &'a Linking,
    program: String,
    arguments: Vec<String>,
    runtime: Cow<'static, [u8]>,
    /// The files that the host's libraries stand for, as far as the C compiler knows them.
    pub library_files: Vec<PathBuf>,
}

/// The target's usual C compiler, and the Debian packages that it needs.
pub fn c_compiler(target: Target) -> (&'static str, &'static str) {
    match target {
        _ if target == Target::HOST => ("cc", "gcc libc6-dev"),
        Target::X86Linux => ("x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu libc6-dev-amd64-cross"),
        Target::ArmLinux => ("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross"),
        Target::RiscVLinux => ("riscv64-linux-gnu-gcc", "gcc-riscv64-linux-gnu libc6-dev-riscv64-cross"),
        Target::X86Windows => ("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32"),
    }
}

impl Linking {
    pub fn usual(target: Target) -> Self {
        Self { target, is_static: false, command: None, host: HostCode::default() }
    }

    pub fn linker(&self) -> Result<Linker<'_>, Error> {
        let runtime = runtime::archive(self.target)?;
        let (program, arguments) = match &self.command {
            None => (c_compiler(self.target).0.to_owned(), Vec::new()),
            Some(path) if Path::new(path).is_file() => (path.clone(), Vec::new()),
            Some(command) => {
                let words = shlex::split(command).unwrap_or_default();
                let (program, arguments) = words.split_first().ok_or_else(|| Error::NoCommand(command.clone()))?;
                (program.clone(), arguments.to_vec())
            }
        };
        if !is_installed(&program) {
            return Err(Error::NoLinker(self.target, program));
        }
        let linker = Linker { linking: self, program, arguments, runtime, library_files: Vec::new() };
        Ok(Linker { library_files: linker.find_libraries().collect(), ..linker })
    }

    /// What follows the object file and the runtime on a C compiler's command line.
    pub fn flags(&self) -> Vec<&'static str> {
        // With the unwinder linked in, the system's own libraries are all that an executable needs.
        let flags = match (self.target.is_windows(), self.is_static) {
            (true, _) => "-static -Wl,--no-insert-timestamp -lws2_32 -luserenv -lntdll -lbcrypt",
            (false, true) => "-static -lm -lpthread -ldl",
            (false, false) => "-Wl,--as-needed -static-libgcc -lm -lpthread -ldl",
        };
        std::iter::once("-Wl,--gc-sections").chain(flags.split(' ')).collect()
    }

    /// Arguments that choose lld, where it is installed beside LLVM. It links several times faster than the default,
    /// and for Windows it alone drops what a program never reaches.
    fn lld_arguments(&self, scratch: &Path) -> io::Result<Vec<OsString>> {
        if self.command.is_some() || !lld().exists() {
            return Ok(Vec::new());
        }
        if !self.target.is_windows() {
            return Ok(vec![format!("-B{LLD_FOLDER}").into(), "-fuse-ld=lld".into()]);
        }
        // Debian's MinGW has the path of its own linker built in, and ignores `-fuse-ld`.
        let specs = scratch.join("lld.specs");
        std::fs::write(&specs, format!("*linker:\n{LLD_FOLDER}/ld.lld\n"))?;
        Ok(vec!["-fno-use-linker-plugin".into(), "-specs".into(), specs.into()])
    }
}

fn lld() -> PathBuf {
    Path::new(LLD_FOLDER).join("ld.lld")
}

/// Whether [`merge`] would work. It needs no C compiler, but lld has no partial link for Windows.
pub fn can_merge(target: Target) -> bool {
    !target.is_windows() && lld().exists()
}

/// Makes one object file of several.
pub fn merge(objects: &[Vec<u8>]) -> Result<Vec<u8>, Error> {
    let folder = Scratch::new().map_err(Error::Scratch)?;
    let (parts, output) = (write_objects(objects, folder.path())?, folder.path().join("program.o"));
    let failed = |why| Error::Link(lld().display().to_string(), why);
    let merged = Command::new(lld()).arg("-r").args(parts).arg("-o").arg(&output).output();
    let merged = merged.map_err(|cause| failed(cause.to_string()))?;
    if !merged.status.success() {
        return Err(failed(format!("{}\n{}", merged.status, String::from_utf8_lossy(&merged.stderr))));
    }
    std::fs::read(output).map_err(Error::Scratch)
}

fn write_objects(objects: &[Vec<u8>], folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let write = |(index, bytes)| {
        let path = folder.join(format!("part{index}.o"));
        std::fs::write(&path, bytes).map(|()| path).map_err(Error::Scratch)
    };
    objects.iter().enumerate().map(write).collect()
}

fn is_installed(program: &str) -> bool {
    // Without a PATH, as in some build sandboxes, the C library searches these.
    let folders = std::env::var_os("PATH").unwrap_or_else(|| "/bin:/usr/bin".into());
    let is_on_path = || std::env::split_paths(&folders).any(|folder| folder.join(program).is_file());
    if program.contains('/') { Path::new(program).is_file() } else { is_on_path() }
}

impl Linker<'_> {
    fn find_libraries(&self) -> impl Iterator<Item = PathBuf> {
        let is_static = self.linking.is_static || self.linking.target.is_windows();
        let extensions: &[&str] = if is_static { &["a"] } else { &["so", "a"] };
        let locate = |file: String| {
            let mut compiler = Command::new(&self.program);
            let printed = compiler.args(&self.arguments).arg(format!("-print-file-name={file}")).output().ok()?.stdout;
            // The name of a file that it does not find comes back as it was.
            Some(PathBuf::from(String::from_utf8(printed).ok()?.trim_end()))
                .filter(|path| path != Path::new(&file) && path.is_file())
        };
        let names = self.linking.host.libraries.iter();
        names.filter_map(move |name| extensions.iter().find_map(|extension| locate(format!("lib{name}.{extension}"))))
    }

    /// The bytes of the executable.
    pub fn link(
        &self,
        objects: &[Vec<u8>],
        include_folders: &[PathBuf],
        keeps_symbols: bool,
    ) -> Result<Vec<u8>, Error> {
        let folder = Scratch::new().map_err(Error::Scratch)?;
        // MinGW would add the extension itself.
        let names = ["trial.o", runtime::FILE_NAME, "program.exe"];
        let [trial, runtime, output] = names.map(|name| folder.path().join(name));
        let parts = write_objects(objects, folder.path())?;
        std::fs::write(&runtime, &self.runtime).map_err(Error::Scratch)?;
        let host = &self.linking.host;
        let (compiling, linking) = (host.compiler_arguments(folder.path(), include_folders)?, host.linker_arguments()?);
        let compiler = || {
            let mut compiler = Command::new(&self.program);
            // Its own temporary files then go with ours.
            compiler.env("TMPDIR", folder.path()).args(&self.arguments).args(&compiling);
            compiler
        };
        let mut linker = compiler();
        if !host.files.iter().chain(&self.library_files).any(|file| needs_gcc_to_link(file)) {
            linker.args(self.linking.lld_arguments(folder.path()).map_err(Error::Scratch)?);
        }
        linker.args(parts).args(linking);
        linker.arg(&runtime).arg("-o").arg(&output);
        linker.args((!keeps_symbols).then_some("-s")).args(self.linking.flags());
        let failed = |why| Error::Link(self.program.clone(), why);
        let linked = linker.output().map_err(|cause| failed(cause.to_string()))?;
        if !linked.status.success() {
            // One command has done both, so each source is tried alone to tell which failed.
            for source in host.sources() {
                let compiled = compiler().arg("-c").arg(as_operand(source)).arg("-o").arg(&trial).output();
                if let Some(compiled) = compiled.ok().filter(|compiled| !compiled.status.success()) {
                    return Err(Error::HostSource(source.clone(), String::from_utf8_lossy(&compiled.stderr).into()));
                }
            }
            return Err(failed(format!("{}\n{}", linked.status, String::from_utf8_lossy(&linked.stderr))));
        }
        std::fs::read(output).map_err(|_| failed("it wrote no executable".into()))
    }
}
