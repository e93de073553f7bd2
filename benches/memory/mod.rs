//! Reads this process's memory use from Linux's `/proc`, for the benchmarks.

#![allow(dead_code, reason = "each benchmark uses only one of the two measures")]

/// Returns this process's resident memory in megabytes, or NaN on a system other than Linux.
pub fn resident_megabytes() -> f64 {
    status_kilobytes("VmRSS:").map_or(f64::NAN, |kilobytes| kilobytes as f64 / 1024.0)
}

/// Returns the most resident memory that this process has had, in kilobytes. Only Linux reports it.
pub fn peak_kilobytes() -> Option<u64> {
    status_kilobytes("VmHWM:")
}

/// Reads the number on the line of `/proc/self/status` that starts with `label`.
fn status_kilobytes(label: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}
