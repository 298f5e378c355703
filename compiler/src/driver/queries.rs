//! The commands that compile nothing, and tell about the compiler instead.

use clap::ValueEnum;

use super::error::Error;
use super::link::{Linking, c_compiler};
use super::runtime;
use crate::target::Target;

/// What `config` prints.
#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Item {
    /// The runtime and the flags, to follow the object file; quoted for a shell
    #[default]
    LinkArgs,
    /// The path of the runtime, a static library
    Runtime,
    /// The target's usual C compiler
    Linker,
}

pub fn config(linking: &Linking, item: Item) -> Result<String, Error> {
    let runtime = || runtime::file(linking.target).map(|path| path.display().to_string());
    let line = match item {
        Item::LinkArgs => {
            let path = runtime()?;
            // Needless quotes would break `$(quartet config)`, since a shell does not remove those that it substitutes.
            let is_plain = path.chars().all(|letter| letter.is_alphanumeric() || "/._-+~@,=:".contains(letter));
            let word = if is_plain { &path } else { &*shlex::try_quote(&path).expect("a path has no NUL") };
            format!("{word} {}", linking.flags().join(" "))
        }
        Item::Runtime => runtime()?,
        Item::Linker => c_compiler(linking.target).0.to_owned(),
    };
    Ok(line + "\n")
}

/// A line for each target.
pub fn targets() -> String {
    let width = Target::ALL.map(|target| target.triple().len()).into_iter().max().unwrap_or(0);
    let line = |target| {
        let state = match Linking::usual(target).linker() {
            Ok(_) if target == Target::HOST => "ready (host)".to_owned(),
            Ok(_) => "ready".to_owned(),
            Err(Error::NoRuntime(..)) => "no runtime: run `make cross` in quartet's source".to_owned(),
            Err(Error::OtherRuntime(..)) => "runtime of another version: run `make cross` in quartet's source".into(),
            Err(Error::NoLinker(..)) => format!("no linker: on Debian, run `apt install {}`", c_compiler(target).1),
            Err(error) => error.to_string(),
        };
        format!("{target:width$}  {state}\n")
    };
    Target::ALL.map(line).concat()
}
