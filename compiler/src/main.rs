//! The `quartet` command.

fn main() -> std::process::ExitCode {
    quartet::run_command()
}

/// Before `main`, Rust opens `/dev/null` in place of a closed standard output, and a program that `quartet run` starts
/// would lose its output in silence. This comes earlier, and puts one there that refuses to be written to.
#[expect(unsafe_code, reason = "it runs from the C library's start")]
#[unsafe(link_section = ".init_array")]
#[used]
static KEEP_OUTPUT_CLOSED: extern "C" fn() = {
    extern "C" fn keep() {
        // SAFETY: any descriptor may be asked about, nothing owns these yet, and the path is a C string.
        unsafe {
            if libc::fcntl(libc::STDOUT_FILENO, libc::F_GETFD) < 0 {
                libc::dup2(libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY), libc::STDOUT_FILENO);
            }
        }
    }
    keep
};

/// It also replaces `malloc` for LLVM. A build spends a quarter of its time in the C library's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
