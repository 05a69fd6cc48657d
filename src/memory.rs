//! The one limit on memory: the user's, and what the system lets this process have.

use crate::{Error, Result};

pub(crate) const KEY: &str = "numerics.memory";
/// The limit in GB: the least and the greatest that can be set, and the default.
pub(crate) const LIMITS: ([f64; 2], f64) = ([0.1, 10_000.0], 8.0);
/// The most that one search gives to the solver's own choices, in bytes. It bounds the time too, and suits a laptop.
const BUDGET: f64 = 1.05e9;
/// Under this many bytes the system is not asked, as that would cost more than it could save.
const SMALL: f64 = 3e7;

/// A limit on memory, in bytes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Memory {
    limit: f64,
    /// The most that the solver gives to its own choices.
    budget: f64,
}

impl Memory {
    /// The limit of this many GB, or the default.
    pub fn new(gigabytes: Option<f64>) -> Self {
        Self { limit: 1e9 * gigabytes.unwrap_or(LIMITS.1), budget: BUDGET }
    }

    /// This limit, with `factor` times the usual budget.
    pub fn with_budget(self, factor: f64) -> Self {
        Self { budget: factor * BUDGET, ..self }
    }

    pub fn validate(self) -> Result<()> {
        let ([least, most], given) = (LIMITS.0, self.limit / 1e9);
        if (least..=most).contains(&given) {
            return Ok(());
        }
        Err(Error::input(KEY, format!("{given} is not allowed; give {least} to {most} GB")))
    }

    /// This `share` of what a search may give to its own choices. It is the same on every machine, as results depend on it.
    pub fn share(self, share: f64) -> f64 {
        share * self.limit.min(self.budget)
    }

    /// The limit, or what the system still allows if that is less.
    pub fn room(self) -> f64 {
        self.limit.min(left_by_the_system(|path| std::fs::read_to_string(path).unwrap_or_default()))
    }

    /// Refuses work that needs more `bytes` than there is room for. `what` names it, and `remedy` makes it smaller.
    pub fn admit(self, bytes: f64, what: impl FnOnce() -> String, remedy: &str) -> Result<()> {
        let room = if bytes < SMALL { self.limit } else { self.room() };
        if bytes <= room {
            return Ok(());
        }
        let limit = match room < self.limit {
            true => format!("the system leaves this process {:.2} GB; {remedy}", room.max(0.0) / 1e9),
            false => format!("the limit is {} GB; {remedy}, or raise `{KEY}`", self.limit / 1e9),
        };
        Err(Error::OutOfReach(format!("{} need {:.2} GB of memory, and {limit}", what(), bytes / 1e9)))
    }
}

/// The bytes that Linux would still give: under `ulimit`, in a container and in all. It is infinite elsewhere.
fn left_by_the_system(read: impl Fn(&str) -> String) -> f64 {
    let field = |text: &str, name: &str| {
        text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse::<f64>().ok())
    };
    let (limits, status, machine) = (read("/proc/self/limits"), read("/proc/self/status"), read("/proc/meminfo"));
    let groups = read("/proc/self/cgroup");
    // Version 2 of control groups names no controller. Version 1, which Slurm uses, has a tree for each.
    let of_groups = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (tree, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit = |group: &std::path::Path| field(&read(&format!("{tree}{}", group.join(file).display())), "");
        std::path::Path::new(group).ancestors().filter_map(limit).reduce(f64::min)
    });
    let total =
        field(&machine, "MemTotal:").map(|total| 1024.0 * (total + field(&machine, "SwapTotal:").unwrap_or(0.0)));
    let left = |limit: Option<f64>, used: &str| Some(limit? - 1024.0 * field(&status, used).unwrap_or(0.0));
    let all = [
        left(field(&limits, "Max address space"), "VmSize:"),
        left(field(&limits, "Max data size"), "VmData:"),
        left(of_groups.chain(total).reduce(f64::min), "VmRSS:"),
    ];
    all.into_iter().flatten().fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_limit_of_a_job_is_found_in_either_version_of_control_groups() {
        for (groups, file) in [
            ("0::/job/step\n", "/sys/fs/cgroup/job/memory.max"),
            ("5:cpu:/other\n4:memory:/slurm/job/step\n0::/\n", "/sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes"),
            ("4:blkio,memory:/docker/hidden\n", "/sys/fs/cgroup/memory/memory.limit_in_bytes"),
        ] {
            let read = |path: &str| match path {
                "/proc/self/cgroup" => groups,
                "/proc/self/status" => "VmRSS: 1000 kB",
                _ if path == file => "500000000\n",
                _ => "max\n",
            };
            assert_eq!(super::left_by_the_system(|path| read(path).into()), 5e8 - 1_024_000.0, "{groups}");
        }
    }
}
