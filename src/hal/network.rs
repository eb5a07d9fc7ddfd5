//! This machine's name and addresses.

use std::fs;
use std::net::IpAddr;

use nix::ifaddrs::{InterfaceAddress, getifaddrs};
use nix::net::if_::InterfaceFlags;

/// One IP address of one network interface.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InterfaceIp {
    pub interface: String,
    pub ip: IpAddr,
}

pub fn hostname() -> String {
    nix::unistd::gethostname().unwrap_or_default().to_string_lossy().into()
}

/// Returns the addresses by which this machine can be reached.
///
/// The first is the one that someone on the same network would most likely type.
pub fn addresses() -> Vec<InterfaceIp> {
    let addresses = getifaddrs().into_iter().flatten().filter_map(running_address).collect();
    best_first(addresses, &fs::read_to_string("/proc/self/net/route").unwrap_or_default())
}

/// Returns the entry's IP address, if it has one and its interface is running.
fn running_address(entry: InterfaceAddress) -> Option<InterfaceIp> {
    if !entry.flags.contains(InterfaceFlags::IFF_RUNNING) {
        return None;
    }
    let address = entry.address?;
    let v4 = address.as_sockaddr_in().map(|v4| v4.ip().into());
    let v6 = address.as_sockaddr_in6().map(|v6| v6.ip().into());
    Some(InterfaceIp { interface: entry.interface_name, ip: v4.or(v6)? })
}

/// How useful an address is to someone who wants to reach this machine, from best to worst.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum AddressRank {
    Ipv4OnDefaultRoute,
    Ipv4,
    Ipv6,
    LinkLocalIpv4OnDefaultRoute,
    LinkLocalIpv4,
}

/// Ranks an address. Loopback and link-local IPv6 addresses are of no use, and get no rank.
fn rank(address: &InterfaceIp, routes: &str) -> Option<AddressRank> {
    if address.ip.is_loopback() {
        return None;
    }
    let is_default_route =
        |route: &str| route.split_whitespace().take(2).eq([&*address.interface, "00000000"]);
    match (address.ip, routes.lines().any(is_default_route)) {
        (IpAddr::V4(ip), true) if ip.is_link_local() => {
            Some(AddressRank::LinkLocalIpv4OnDefaultRoute)
        }
        (IpAddr::V4(ip), false) if ip.is_link_local() => Some(AddressRank::LinkLocalIpv4),
        (IpAddr::V4(_), true) => Some(AddressRank::Ipv4OnDefaultRoute),
        (IpAddr::V4(_), false) => Some(AddressRank::Ipv4),
        (IpAddr::V6(ip), _) if ip.is_unicast_link_local() => None,
        (IpAddr::V6(_), _) => Some(AddressRank::Ipv6),
    }
}

/// Drops the useless addresses and sorts the others. `routes` is the text of /proc/net/route.
fn best_first(mut addresses: Vec<InterfaceIp>, routes: &str) -> Vec<InterfaceIp> {
    addresses.retain(|address| rank(address, routes).is_some());
    addresses.sort_by_cached_key(|address| rank(address, routes));
    addresses
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_address_on_the_default_route_is_the_best() {
        let addresses = [
            ("lo", "127.0.0.1"),
            ("eth0", "fe80::1"),
            ("eth0", "169.254.3.4"),
            ("wlan0", "2001:db8::7"),
            ("docker0", "172.17.0.1"),
            ("wlan0", "192.0.2.7"),
        ];
        let addresses = addresses
            .map(|(name, ip)| InterfaceIp { interface: name.into(), ip: ip.parse().unwrap() });
        let best = best_first(addresses.into(), "Iface\tDestination\nwlan0\t00000000\t010200C0\n");
        assert_eq!(
            Vec::from_iter(best.iter().map(|address| address.ip.to_string())),
            ["192.0.2.7", "172.17.0.1", "2001:db8::7", "169.254.3.4"]
        );
    }
}
