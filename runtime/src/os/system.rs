//! What C's library asks of the system, with the same results on every target.

use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind};

use crate::text::c_text::before_zero;

/// C's `getenv`.
pub fn variable(name: &[u8]) -> Option<Vec<u8>> {
    std::env::var_os(os_text(name)).map(OsString::into_encoded_bytes)
}

/// Removes a file or an empty folder.
pub fn remove(path: &[u8]) -> io::Result<()> {
    let path = os_text(path);
    if fs::symlink_metadata(&path)?.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) }
}

/// A path, a command or a name, for the system. Like a C string, it ends at the first NUL.
pub fn os_text(text: &[u8]) -> OsString {
    let bytes = before_zero(text);
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec());
    #[cfg(not(unix))]
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// The words for an error, as C's `strerror` gives them. The common ones are the same on every system.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    let words = match error.kind() {
        _ if cfg!(unix) || error.raw_os_error().is_none() => None,
        ErrorKind::NotFound => Some("No such file or directory"),
        ErrorKind::PermissionDenied => Some("Permission denied"),
        ErrorKind::AlreadyExists => Some("File exists"),
        ErrorKind::InvalidInput => Some("Invalid argument"),
        ErrorKind::NotADirectory => Some("Not a directory"),
        ErrorKind::DirectoryNotEmpty => Some("Directory not empty"),
        ErrorKind::StorageFull => Some("No space left on device"),
        _ => None,
    };
    words.or(text.split(" (os error").next()).unwrap_or_default().to_owned()
}
