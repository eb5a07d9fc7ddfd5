//! Finds the RAID arrays and ZFS pools that have lost a disk. It asks no disk.

use std::fs;

/// Returns the names of the degraded md arrays, and of the pools that are not `ONLINE`.
pub fn degraded_arrays() -> Vec<String> {
    let mut names = degraded_in_mdstat(&fs::read_to_string("/proc/mdstat").unwrap_or_default());
    for pool in fs::read_dir("/proc/spl/kstat/zfs").into_iter().flatten().flatten() {
        let is_a_folder = pool.file_type().is_ok_and(|kind| kind.is_dir());
        let state = || fs::read_to_string(pool.path().join("state"));
        if is_a_folder && state().is_ok_and(|state| state.trim() != "ONLINE") {
            names.push(pool.file_name().to_string_lossy().into());
        }
    }
    names
}

/// In /proc/mdstat, the line after an array's name has a `_` for each missing disk, as in `[U_]`.
fn degraded_in_mdstat(mdstat: &str) -> Vec<String> {
    let shows_a_gap = |word: &str| {
        let members = word.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        members.is_some_and(|all| all.contains('_') && all.chars().all(|it| "U_".contains(it)))
    };
    let mut names = Vec::new();
    for (heading, details) in mdstat.lines().zip(mdstat.lines().skip(1)) {
        let Some((name, _)) = heading.split_once(" : ") else { continue };
        if details.split_whitespace().any(shows_a_gap) {
            names.push(name.into());
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_array_that_lacks_a_disk_is_degraded() {
        let mdstat = "Personalities : [raid0] [raid1] [raid5]\n\
            md0 : active raid1 sdb1[1] sda1[0]\n  976630464 blocks super 1.2 [2/2] [UU]\n\
            \x20 [==>......]  check = 12.6% (123055438/976630464) finish=94.8min\n\n\
            md1 : active raid0 sdd1[1] sdc1[0]\n  976630464 blocks super 1.2 512k chunks\n\n\
            md127 : active raid5 sdf1[2] sde1[0]\n  976630464 blocks level 5 [3/2] [U_U]\n\n\
            unused devices: <none>\n";
        assert_eq!(degraded_in_mdstat(mdstat), ["md127"]);
    }
}
