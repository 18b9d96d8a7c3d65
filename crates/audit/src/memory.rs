//! Refuses what would not fit in memory, since an allocation that fails aborts the process.

use market::machine::available_bytes;
use market::text::grouped;

/// Less than this is taken to fit, which spares small audits from asking the system.
pub(super) const NEGLIGIBLE_BYTES: usize = 16 << 20;

/// An error is the cause and the cure, if this many more bytes are not to be had.
pub(super) fn ensure(bytes: usize, purpose: impl FnOnce() -> String) -> Result<(), String> {
    if bytes < NEGLIGIBLE_BYTES {
        return Ok(());
    }
    match available_bytes().into_iter().chain(address_space_left()).min() {
        Some(left) if left < bytes as u64 => Err(format!(
            "{} would take about {} MB more memory, and {} MB are left; keep only the columns and \
             rows that you need, or allow more memory",
            purpose(),
            grouped(bytes as u64 / 1_000_000),
            grouped(left / 1_000_000)
        )),
        _ => Ok(()),
    }
}

/// What `ulimit -v` leaves.
#[cfg(target_os = "linux")]
fn address_space_left() -> Option<u64> {
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current?;
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix("VmSize:"))?;
    let kibibytes: u64 = size.split_whitespace().next()?.parse().ok()?;
    Some(limit.saturating_sub(kibibytes << 10))
}

#[cfg(not(target_os = "linux"))]
fn address_space_left() -> Option<u64> {
    None
}
