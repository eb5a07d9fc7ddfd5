//! This process's memory.

use std::fs;

/// Keeps large buffers from costing memory that they do not use: fuser allocates 16 MiB for each
/// mount, twice, and touches only the start.
pub fn be_frugal() {
    // That start would otherwise cost a huge page.
    let _ = nix::sys::prctl::set_thp_disable(true);

    // Once it has seen such a buffer freed, glibc takes the next from its heap and zeroes all of
    // it. Setting its threshold, even to the default, stops it adapting.
    #[cfg(target_env = "gnu")]
    #[allow(unsafe_code)]
    // SAFETY: mallopt takes two integers, and this is called before any other thread is started.
    unsafe {
        nix::libc::mallopt(nix::libc::M_MMAP_THRESHOLD, 128 * 1024);
    }
}

/// In bytes; none if `/proc` does not say.
pub fn resident() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmRSS:")?.1.split_whitespace().next()?;
    kibibytes.parse::<u64>().ok().map(|kibibytes| kibibytes << 10)
}

/// Returns freed memory to the kernel. glibc otherwise keeps that of many small allocations.
pub fn give_back() {
    #[cfg(target_env = "gnu")]
    #[allow(unsafe_code)]
    // SAFETY: it takes no pointer, touches only free memory, and locks each heap while it does.
    unsafe {
        nix::libc::malloc_trim(0);
    }
}
