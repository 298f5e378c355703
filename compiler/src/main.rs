//! The `quartet` command.

fn main() -> std::process::ExitCode {
    quartet::run_command()
}
