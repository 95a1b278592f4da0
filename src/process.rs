//! What concerns the process as a whole.

use std::io::Write;

/// Ends it at once. A HiGHS thread that was left behind may still be running, so no C++ destructor may.
pub(crate) fn exit(status: i32) -> ! {
    let _ = std::io::stdout().flush();
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status) }
}

/// For a process that runs for hours. glibc otherwise raises its thresholds after each large block, and then keeps
/// what every solve has freed, in an arena for each of HiGHS's threads.
pub(crate) fn return_freed_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: `mallopt` has no preconditions.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10);
    }
}
