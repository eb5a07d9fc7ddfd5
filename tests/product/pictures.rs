//! Pictures, through the process that decodes them.

use std::fs;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Home, Process, until};

/// A lossless WebP of one pixel, whose Huffman tables take 400 MiB.
fn webp_with_huge_tables() -> Vec<u8> {
    // Each pair is a value and its number of bits.
    let only = |symbol| [(0b101, 3), (symbol, 8)];
    let header = [(0x2f, 8), (0, 32), (0, 1), (1, 1), (11, 4), (1, 1), (0, 3), (0, 1)];
    let names_group_65535 = [255, 255, 0, 0, 0].into_iter().flat_map(only);
    let codes_of_11_bits = [(0, 1), (11, 4), (0, 42), (1, 3), (1, 1), (5, 3), (2046, 12)];
    let group = codes_of_11_bits.into_iter().chain([(1, 4); 4]);
    let groups = std::iter::repeat_n(group, 1 << 16).flatten();
    let bits: Vec<u8> = (header.into_iter().chain(names_group_65535).chain(groups))
        .flat_map(|(value, length): (u64, u32)| (0..length).map(move |n| (value >> n & 1) as u8))
        .collect();
    let byte = |bits: &[u8]| bits.iter().rfold(0, |byte, bit| byte << 1 | bit);
    let mut data: Vec<u8> = bits.chunks(8).map(byte).collect();
    data.resize(data.len().next_multiple_of(16), 0);
    let length = |more: u32| (data.len() as u32 + more).to_le_bytes();
    [&b"RIFF"[..], &length(12), b"WEBPVP8L", &length(0), &data].concat()
}

/// The daemon's child processes.
fn children(daemon: &Process) -> Vec<Pid> {
    let is_a_child = |pid: &i32| {
        let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
        status.contains(&format!("\nPPid:\t{}\n", daemon.child.id()))
    };
    let names = fs::read_dir("/proc").unwrap().map(|entry| entry.unwrap().file_name());
    let pids = names.filter_map(|name| name.to_str()?.parse().ok());
    pids.filter(is_a_child).map(Pid::from_raw).collect()
}

#[test]
fn a_picture_that_takes_too_much_memory_fails_and_the_next_one_shows() {
    let home = Home::new("agm12864a", "");
    fs::write(home.path().join("huge.webp"), webp_with_huge_tables()).unwrap();
    let _daemon = home.run();
    let errors = home.attempt("LC_ALL=C cp ../huge.webp image").stderr;
    assert!(String::from_utf8_lossy(&errors).contains("File too large"), "{errors:?}");
    assert!(home.sh("cat status").contains("last_error=image: the picture takes too much memory"));
    assert_eq!(home.sh("/bin/echo P1 2 1 1 1 > image; head -c1 fb | od -An -tx1"), " ff\n");
}

#[test]
fn a_decoder_that_is_stuck_holds_up_no_other_file_and_ends_with_the_daemon() {
    let home = Home::new("agm12864a", "");
    let (mut daemon, _) = home.run();
    let decoder = until("a decoder runs", || {
        home.sh("/bin/echo P1 2 1 1 1 > image");
        children(&daemon).pop()
    });
    kill(decoder, Signal::SIGSTOP).unwrap();
    let mut writer = home.spawn("exec 3> image; echo P1 2 1 0 0 >&3; echo written; exec sleep 60");
    writer.line();
    assert_eq!(home.attempt("echo alive > line1; cat line1").stdout, b"alive\n");

    daemon.end(Some(Signal::SIGKILL));
    until("the decoder has ended", || {
        let status = fs::read_to_string(format!("/proc/{decoder}/status"));
        status.map_or(true, |status| status.contains("State:\tZ")).then_some(())
    });
}
