//! How much memory and how many cores this process may use.

use std::num::NonZeroUsize;
use std::path::Path;
use std::{fs, thread};

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};

/// How much more memory the machine, the control groups and Slurm allow; none if nothing says.
pub fn available_bytes() -> Option<u64> {
    let ram = MemoryRefreshKind::nothing().with_ram();
    let mut system = System::new_with_specifics(RefreshKind::nothing().with_memory(ram));
    // 0 means that a figure is unknown.
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let limits = [control_group_bytes(Path::new("/")), Allocation::read(environment).bytes()];
    let limit = limits.into_iter().flatten().filter(|&bytes| bytes > 0).min();
    let left = limit.map(|limit| limit.saturating_sub(resident_bytes(&mut system).unwrap_or(0)));
    free.into_iter().chain(left).min()
}

/// What this process already uses.
fn resident_bytes(system: &mut System) -> Option<u64> {
    let (own, memory) =
        (sysinfo::get_current_pid().ok()?, ProcessRefreshKind::nothing().with_memory());
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[own]),
        false,
        memory.without_tasks(),
    );
    Some(system.process(own)?.memory())
}

/// The cores that the machine has and that Slurm grants.
pub fn available_threads() -> usize {
    let cores = thread::available_parallelism().ok().map(NonZeroUsize::get);
    let granted = Allocation::read(environment).cpus().and_then(|cpus| cpus.try_into().ok());
    cores.into_iter().chain(granted).min().unwrap_or(1)
}

fn environment(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

/// What Slurm has granted the job on this node.
struct Allocation {
    cpus_per_task: Option<u64>,
    cpus_on_node: Option<u64>,
    mebibytes_per_cpu: Option<u64>,
    mebibytes_per_node: Option<u64>,
}

impl Allocation {
    fn read(variable: impl Fn(&str) -> Option<String>) -> Self {
        // `--mem=0` asks for all that the node has.
        let positive = |name| variable(name)?.trim().parse().ok().filter(|&number| number > 0);
        Self {
            cpus_per_task: positive("SLURM_CPUS_PER_TASK"),
            cpus_on_node: positive("SLURM_CPUS_ON_NODE"),
            mebibytes_per_cpu: positive("SLURM_MEM_PER_CPU"),
            mebibytes_per_node: positive("SLURM_MEM_PER_NODE"),
        }
    }

    fn cpus(&self) -> Option<u64> {
        self.cpus_per_task.into_iter().chain(self.cpus_on_node).min()
    }

    fn bytes(&self) -> Option<u64> {
        // Memory comes with every CPU of the job, even one that this task does not use.
        let cpus = self.cpus_on_node.or(self.cpus_per_task).unwrap_or(1);
        let by_cpu = self.mebibytes_per_cpu.map(|each| each.saturating_mul(cpus));
        let mebibytes = by_cpu.into_iter().chain(self.mebibytes_per_node).min()?;
        Some(mebibytes.saturating_mul(1 << 20))
    }
}

/// The least memory limit on this process's control groups and their ancestors, in the file
/// system at `root`.
fn control_group_bytes(root: &Path) -> Option<u64> {
    let read = |file| Some(String::from_utf8_lossy(&fs::read(root.join(file)).ok()?).into_owned());
    let (groups, mounts) = (read("proc/self/cgroup")?, read("proc/self/mountinfo")?);
    mounts.lines().filter_map(|mount| limit_in_mount(root, mount, &groups)).min()
}

/// `mount` is a line of `mountinfo`, and `groups` has lines of `ID:CONTROLLERS:PATH`.
fn limit_in_mount(root: &Path, mount: &str, groups: &str) -> Option<u64> {
    let (place, kind) = mount.split_once(" - ")?;
    let (controller, file) = match kind.split(' ').next()? {
        "cgroup2" => ("", "memory.max"),
        "cgroup" => ("memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let group = groups.lines().find_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        controllers.split(',').any(|name| name == controller).then_some(Path::new(path))
    })?;
    let mut paths = place.split(' ').skip(3).map(|path| path.replace("\\040", " "));
    let (top_group, mount_point) = (paths.next()?, paths.next()?);
    let folder = root.join(mount_point.trim_start_matches('/'));
    // A container has only its own part of the hierarchy mounted.
    let below_top = group.strip_prefix(top_group).unwrap_or(Path::new(""));
    let limit = |group| fs::read_to_string(folder.join(group).join(file)).ok()?.trim().parse().ok();
    below_top.ancestors().filter_map(limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The CPUs and mebibytes under `NAME=VALUE` settings, whose names lack their `SLURM_`.
    fn granted(settings: &str) -> (Option<u64>, Option<u64>) {
        let allocation = Allocation::read(|name| {
            let prefix = format!("{}=", name.strip_prefix("SLURM_")?);
            settings.split(' ').find_map(|setting| Some(setting.strip_prefix(&prefix)?.to_owned()))
        });
        (allocation.cpus(), allocation.bytes().map(|bytes| bytes >> 20))
    }

    #[test]
    fn slurms_variables_give_the_cpus_and_the_memory() {
        assert_eq!(granted(""), (None, None));
        assert_eq!(granted("CPUS_ON_NODE=3 MEM_PER_NODE=500"), (Some(3), Some(500)));
        assert_eq!(granted("CPUS_ON_NODE=4 CPUS_PER_TASK=1 MEM_PER_CPU=50"), (Some(1), Some(200)));
        assert_eq!(granted("CPUS_PER_TASK=2 MEM_PER_CPU=50 MEM_PER_NODE=0"), (Some(2), Some(100)));
        assert_eq!(granted("MEM_PER_CPU=50 MEM_PER_NODE=70"), (None, Some(50)));
        assert_eq!(granted("CPUS_ON_NODE=0 CPUS_PER_TASK=many MEM_PER_CPU=-1"), (None, None));
    }

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let tables = [("proc/self/cgroup", groups), ("proc/self/mountinfo", mounts)];
        for (name, contents) in tables.iter().chain(files) {
            let file = root.path().join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, format!("{contents}\n")).unwrap();
        }
        control_group_bytes(root.path())
    }

    #[test]
    fn the_least_limit_of_a_group_and_its_ancestors_holds() {
        let mount = "30 23 0:26 / /groups rw shared:4 - cgroup2 cgroup2 rw";
        let files = [
            ("groups/job/memory.max", "2000"),
            ("groups/job/small/memory.max", "1000"),
            ("groups/job/large/memory.max", "3000"),
            ("groups/job/large/task/memory.max", "max"),
            ("groups/free/memory.max", "max"),
        ];
        assert_eq!(limit("0::/job/small", mount, &files), Some(1000));
        assert_eq!(limit("0::/job/large/task", mount, &files), Some(2000));
        assert_eq!(limit("0::/free", mount, &files), None);
    }

    #[test]
    fn version_1_is_read_beside_version_2_and_in_a_container() {
        let groups = "5:cpu:/other\n4:blkio,memory:/box/job\n0::/";
        let mounts = |top| {
            format!(
                "42 32 0:39 / /unified rw - cgroup2 cgroup2 rw\n\
                 36 32 0:33 {top} /v\\0401 rw - cgroup cgroup rw,blkio,memory"
            )
        };
        let files = [
            ("v 1/memory.limit_in_bytes", "9223372036854771712"),
            ("v 1/other/memory.limit_in_bytes", "1"),
            ("v 1/box/memory.limit_in_bytes", "700"),
            ("v 1/job/memory.limit_in_bytes", "800"),
        ];
        assert_eq!(limit(groups, &mounts("/"), &files), Some(700));
        assert_eq!(limit(groups, &mounts("/box"), &files), Some(800));
    }
}
