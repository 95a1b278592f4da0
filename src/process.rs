//! Ending the process.

use std::io::Write;

/// Ends it at once. A HiGHS thread that was left behind may still be running, so no C++ destructor may.
pub(crate) fn exit(status: i32) -> ! {
    let _ = std::io::stdout().flush();
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status) }
}
