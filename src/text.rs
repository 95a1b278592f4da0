//! Outside text, made safe for messages.

pub(crate) const MAX_FRAME_BYTES: usize = 200;

/// As tf2 has it: without the slash that ROS 1 put first.
pub(crate) fn frame_name(name: &str) -> &str {
    name.strip_prefix('/').unwrap_or(name)
}

/// In quotes, with control characters escaped, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few names, quoted, and how many more there are.
pub(crate) fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    listed_up_to(10, names)
}

pub(crate) fn listed_up_to<T: AsRef<str>>(most: usize, names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(most).map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Five significant digits, or all before the point.
pub(crate) fn significant(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { (4.0 - value.abs().log10().floor()).clamp(0.0, 15.0) };
    format!("{value:.*}", decimals as usize)
}

pub(crate) fn panic_message(panic: &dyn std::any::Any) -> &str {
    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
