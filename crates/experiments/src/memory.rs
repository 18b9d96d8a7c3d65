//! Refuses what cannot fit, before it is allocated.

use std::sync::LazyLock;

use indicatif::HumanBytes;
use market::actor::Watch;
use market::scenario::World;
use market::text::counted;
use market::{Error, Result};

/// The program itself, and the result files' buffers.
const BASE_BYTES: f64 = 24e6;
/// The addresses that a thread reserves for its stack and for the unused end of its heap.
const THREAD_ADDRESSES: f64 = 72e6;

static MEMORY: LazyLock<f64> = LazyLock::new(|| {
    market::machine::available_bytes().map_or(f64::INFINITY, |bytes| bytes as f64)
});

/// What a limit on the address space, such as `ulimit -v`, leaves.
static ADDRESSES: LazyLock<f64> = LazyLock::new(|| {
    #[cfg(unix)]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::As).current {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let size = status.lines().find_map(|line| {
            line.strip_prefix("VmSize:")?.trim_end_matches("kB").trim().parse().ok()
        });
        return limit as f64 - 1024.0 * size.unwrap_or(0.0);
    }
    f64::INFINITY
});

/// How many replications of the world fit in memory at once.
pub(crate) fn room_for(world: &World, block_rounds: Option<usize>, watch: Watch) -> Result<usize> {
    let needed = world.footprint(block_rounds, watch);
    let room = ((*MEMORY - BASE_BYTES) / needed)
        .min((*ADDRESSES - BASE_BYTES) / (needed + THREAD_ADDRESSES));
    if room >= 1.0 {
        return Ok(room as usize);
    }
    Err(Error::input(format!(
        "{} with {} each and {} need about {} of memory, and {} is available; use fewer \
         workers, a learner with fewer arms, a lower --block-rounds or a larger machine",
        counted(world.workers() as u64, "worker"),
        counted(world.rules().tasks_per_worker as u64, "task"),
        counted(world.bonuses as u64, "arm"),
        HumanBytes((needed + BASE_BYTES) as u64),
        HumanBytes(MEMORY.min(*ADDRESSES - THREAD_ADDRESSES) as u64),
    )))
}
