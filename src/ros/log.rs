//! The node's log: on the console, and on `/rosout`, which r2r does not serve on Jazzy.

use std::ffi::{CString, c_char, c_int};
use std::panic::Location;

use r2r::rcl_interfaces::msg::Log;
use r2r::{LogSeverity, Node, Publisher};

use super::Fallible;
use super::common::{latched, system_time};

/// As rcl's own publisher on `/rosout`: so many lines are kept, for so long.
const KEPT_LINES: usize = 1000;
const KEPT_FOR: std::time::Duration = std::time::Duration::from_secs(10);

unsafe extern "C" {
    fn rcutils_logging_logger_is_enabled_for(name: *const c_char, severity: c_int) -> bool;
}

#[derive(Clone)]
pub(super) struct Logger {
    name: String,
    rosout: Option<Publisher<Log>>,
}

impl Logger {
    pub fn new(node: &mut Node) -> Fallible<Self> {
        let last_flag =
            std::env::args().rfind(|flag| flag == "--enable-rosout-logs" || flag == "--disable-rosout-logs");
        let is_disabled = last_flag.is_some_and(|flag| flag == "--disable-rosout-logs");
        let is_left_to_rcl = option_env!("ROS_DISTRO") == Some("humble");
        let qos = latched(KEPT_LINES).lifespan(KEPT_FOR);
        let rosout = if is_disabled || is_left_to_rcl { None } else { Some(node.create_publisher("/rosout", qos)?) };
        Ok(Self { name: node.logger().into(), rosout })
    }

    #[track_caller]
    pub fn debug(&self, text: &str) {
        self.say(LogSeverity::Debug, Log::DEBUG as u8, text);
    }

    #[track_caller]
    pub fn info(&self, text: &str) {
        self.say(LogSeverity::Info, Log::INFO as u8, text);
    }

    #[track_caller]
    pub fn warn(&self, text: &str) {
        self.say(LogSeverity::Warn, Log::WARN as u8, text);
    }

    #[track_caller]
    pub fn error(&self, text: &str) {
        self.say(LogSeverity::Error, Log::ERROR as u8, text);
    }

    #[track_caller]
    fn say(&self, severity: LogSeverity, level: u8, text: &str) {
        let (file, line) = (Location::caller().file(), Location::caller().line());
        // r2r panics on NUL.
        let msg = text.replace('\0', "\\0");
        r2r::log(&msg, &self.name, file, line, severity);
        let Some(rosout) = self.rosout.as_ref().filter(|_| self.is_enabled_for(level)) else { return };
        let stamp = r2r::Clock::to_builtin_time(&system_time());
        let name = self.name.clone();
        // There is nowhere left to report a failure.
        let _ = rosout.publish(&Log { stamp, level, name, msg, file: file.into(), line, function: String::new() });
    }

    /// By `--log-level`.
    fn is_enabled_for(&self, level: u8) -> bool {
        // SAFETY: the name ends in NUL and outlives the call, and the levels are not changed after the start.
        CString::new(&*self.name)
            .is_ok_and(|name| unsafe { rcutils_logging_logger_is_enabled_for(name.as_ptr(), level.into()) })
    }
}
