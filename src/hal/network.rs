//! This machine's name and addresses.

use std::fs;
use std::net::IpAddr;

use nix::ifaddrs::{InterfaceAddress, getifaddrs};
use nix::net::if_::InterfaceFlags;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    pub interface: String,
    pub ip: IpAddr,
}

pub fn hostname() -> String {
    nix::unistd::gethostname().unwrap_or_default().to_string_lossy().into()
}

/// Those by which it can be reached. The first is the one that someone on the same network would
/// most likely type.
pub fn addresses() -> Vec<Address> {
    let usable = |interface: InterfaceAddress| {
        let address =
            interface.address.filter(|_| interface.flags.contains(InterfaceFlags::IFF_RUNNING))?;
        let v4 = address.as_sockaddr_in().map(|v4| v4.ip().into());
        let v6 = address.as_sockaddr_in6().map(|v6| v6.ip().into());
        Some(Address { interface: interface.interface_name, ip: v4.or(v6)? })
    };
    let addresses = getifaddrs().into_iter().flatten().filter_map(usable).collect();
    best_first(addresses, &fs::read_to_string("/proc/self/net/route").unwrap_or_default())
}

fn best_first(mut addresses: Vec<Address>, routes: &str) -> Vec<Address> {
    let has_default_route = |name: &str| {
        routes.lines().any(|route| route.split_whitespace().take(2).eq([name, "00000000"]))
    };
    let rank = |Address { interface, ip }: &Address| match ip {
        _ if ip.is_loopback() => None,
        IpAddr::V4(v4) => Some((v4.is_link_local(), false, !has_default_route(interface))),
        IpAddr::V6(v6) => (!v6.is_unicast_link_local()).then_some((false, true, false)),
    };
    addresses.retain(|address| rank(address).is_some());
    addresses.sort_by_cached_key(rank);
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
        let addresses =
            addresses.map(|(name, ip)| Address { interface: name.into(), ip: ip.parse().unwrap() });
        let best = best_first(addresses.into(), "Iface\tDestination\nwlan0\t00000000\t010200C0\n");
        assert_eq!(
            Vec::from_iter(best.iter().map(|address| address.ip.to_string())),
            ["192.0.2.7", "172.17.0.1", "2001:db8::7", "169.254.3.4"]
        );
    }
}
