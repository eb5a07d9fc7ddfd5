//! Settings of the memory allocator.

/// Keeps fuser's buffers from costing memory that they do not use.
///
/// fuser allocates 16 MiB for each mount, twice, and touches only the start.
pub fn tune_allocator() {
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
