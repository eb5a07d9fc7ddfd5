//! The network interfaces that have a carrier, with their kinds and addresses.

use std::fs;
use std::net::{IpAddr, Ipv4Addr};
use std::path::Path;

use nix::ifaddrs::getifaddrs;
use nix::net::if_::{InterfaceFlags, if_nameindex};

/// The flags of a temporary, a deprecated and a tentative address, from linux/if_addr.h.
const SHORT_LIVED_FLAGS: u8 = 0x01 | 0x20 | 0x40;

/// An interface that has a carrier and at least one useful address.
#[derive(Clone, Debug)]
pub struct NetworkInterface {
    pub name: String,
    pub kind: InterfaceKind,
    pub addresses: Vec<AssignedAddress>,
}

/// What an interface is connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InterfaceKind {
    /// A network adapter, or a bond or a VLAN on top of one.
    Real,
    /// A tun, tap or WireGuard tunnel.
    Vpn,
    /// Anything else, such as a bridge or one end of a container's link.
    Other,
}

/// One address of an interface.
#[derive(Clone, Copy, Debug)]
pub struct AssignedAddress {
    pub ip: IpAddr,
    /// The mask of an IPv4 address's subnet.
    pub netmask: Option<Ipv4Addr>,
    /// Whether it is an IPv6 address that will soon be replaced.
    pub is_short_lived: bool,
}

/// Returns the name of every interface, with or without a carrier.
pub fn names() -> Vec<String> {
    let Ok(all) = if_nameindex() else { return Vec::new() };
    all.iter().map(|interface| interface.name().to_string_lossy().into()).collect()
}

/// Whether an interface has hardware of its own.
pub fn is_physical(name: &str) -> bool {
    Path::new("/sys/class/net").join(name).join("device").exists()
}

/// Returns the interfaces in the kernel's order. Loopback and link-local IPv6 addresses are left
/// out, since nobody could type them to reach this machine.
pub fn read() -> Vec<NetworkInterface> {
    let mut interfaces: Vec<NetworkInterface> = Vec::new();
    for entry in getifaddrs().into_iter().flatten() {
        let Some(socket) = entry.address else { continue };
        let ip = match (socket.as_sockaddr_in(), socket.as_sockaddr_in6()) {
            (Some(v4), _) => IpAddr::V4(v4.ip()),
            (_, Some(v6)) if !v6.ip().is_unicast_link_local() => IpAddr::V6(v6.ip()),
            _ => continue,
        };
        if ip.is_loopback() || !entry.flags.contains(InterfaceFlags::IFF_RUNNING) {
            continue;
        }
        let netmask = entry.netmask.and_then(|mask| Some(mask.as_sockaddr_in()?.ip()));
        let address = AssignedAddress { ip, netmask, is_short_lived: is_short_lived(ip) };
        // A further address may have a label such as `eth0:1`.
        let name = entry.interface_name.split(':').next().unwrap_or_default();
        match interfaces.iter_mut().find(|interface| interface.name == name) {
            Some(interface) => interface.addresses.push(address),
            None => interfaces.push(NetworkInterface {
                name: name.into(),
                kind: kind_of(name),
                addresses: vec![address],
            }),
        }
    }
    interfaces
}

fn kind_of(name: &str) -> InterfaceKind {
    if is_physical(name) {
        return InterfaceKind::Real;
    }
    let folder = Path::new("/sys/class/net").join(name);
    let uevent = fs::read_to_string(folder.join("uevent")).unwrap_or_default();
    match uevent.lines().find_map(|line| line.strip_prefix("DEVTYPE=")) {
        Some("bond" | "vlan") => InterfaceKind::Real,
        Some("wireguard") => InterfaceKind::Vpn,
        _ if folder.join("tun_flags").exists() => InterfaceKind::Vpn,
        _ => InterfaceKind::Other,
    }
}

fn is_short_lived(ip: IpAddr) -> bool {
    let IpAddr::V6(ip) = ip else { return false };
    // Each line has the address, the interface's index, the prefix length, the scope and the flags.
    let table = fs::read_to_string("/proc/self/net/if_inet6").unwrap_or_default();
    let digits = format!("{:032x}", ip.to_bits());
    let line = table.lines().find(|line| line.starts_with(&digits));
    let flags = line.and_then(|line| u8::from_str_radix(line.split_whitespace().nth(4)?, 16).ok());
    flags.is_some_and(|flags| flags & SHORT_LIVED_FLAGS != 0)
}
