//! This machine's name, and the addresses by which its owner would reach it.

pub mod interfaces;
mod routes;

use std::net::IpAddr;

use interfaces::{AssignedAddress, InterfaceKind, NetworkInterface};
use routes::DefaultRoute;

/// One IP address of one network interface.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InterfaceIp {
    pub interface: String,
    pub ip: IpAddr,
}

/// The addresses that are worth showing.
#[derive(Clone, Debug, Default)]
pub struct HostAddresses {
    /// The one that someone on the same network would type.
    pub main: Option<IpAddr>,
    /// All of them, the main one first. At most one is for IPv6.
    pub all: Vec<InterfaceIp>,
}

pub fn hostname() -> String {
    nix::unistd::gethostname().unwrap_or_default().to_string_lossy().into()
}

/// Returns the addresses of the interfaces that have a default route, the real ones and the VPNs.
pub fn addresses() -> HostAddresses {
    choose(&interfaces::read(), &routes::read())
}

/// Returns the addresses of these interfaces. The first that has any gives the main one.
pub fn addresses_of(names: &[String]) -> HostAddresses {
    let interfaces = interfaces::read();
    let named = names.iter().filter_map(|name| interfaces.iter().find(|it| it.name == *name));
    let mut all: Vec<InterfaceIp> =
        named.flat_map(|interface| best_first(interface, &[])).collect();
    keep_one_ipv6(&mut all);
    HostAddresses { main: all.first().map(|address| address.ip), all }
}

fn choose(interfaces: &[NetworkInterface], routes: &[DefaultRoute]) -> HostAddresses {
    let route_of =
        |it: &NetworkInterface| routes.iter().position(|route| route.interface == it.name);
    let can_be_main =
        |it: &NetworkInterface| route_of(it).is_some() || it.kind == InterfaceKind::Real;
    let (mut candidates, others): (Vec<_>, Vec<_>) =
        interfaces.iter().partition(|it| can_be_main(it));
    candidates.sort_by_key(|interface| route_of(interface).unwrap_or(usize::MAX));

    let mut all: Vec<InterfaceIp> =
        candidates.iter().flat_map(|interface| best_first(interface, routes)).collect();
    // DHCP has failed on an interface with such an address, even if it has been given a route.
    all.sort_by_key(|address| is_link_local(address.ip));
    let main = all.first().map(|address| address.ip);
    for vpn in others.into_iter().filter(|interface| interface.kind == InterfaceKind::Vpn) {
        all.extend(best_first(vpn, routes));
    }
    keep_one_ipv6(&mut all);
    HostAddresses { main, all }
}

/// How useful one of an interface's addresses is, from best to worst.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum AddressRank {
    Ipv4BesideTheGateway,
    Ipv4,
    GlobalIpv6,
    UniqueLocalIpv6,
    ShortLivedIpv6,
    LinkLocalIpv4,
}

fn rank(address: &AssignedAddress, routes: &[DefaultRoute]) -> AddressRank {
    match address.ip {
        IpAddr::V4(ip) if ip.is_link_local() => AddressRank::LinkLocalIpv4,
        IpAddr::V4(ip) => {
            let is_in_subnet =
                |other| address.netmask.is_some_and(|mask| ip & mask == other & mask);
            if routes.iter().filter_map(|route| route.ipv4_gateway).any(is_in_subnet) {
                AddressRank::Ipv4BesideTheGateway
            } else {
                AddressRank::Ipv4
            }
        }
        IpAddr::V6(_) if address.is_short_lived => AddressRank::ShortLivedIpv6,
        IpAddr::V6(ip) if ip.is_unique_local() => AddressRank::UniqueLocalIpv6,
        IpAddr::V6(_) => AddressRank::GlobalIpv6,
    }
}

fn best_first(interface: &NetworkInterface, routes: &[DefaultRoute]) -> Vec<InterfaceIp> {
    let mut addresses = interface.addresses.clone();
    addresses.sort_by_key(|address| rank(address, routes));
    let named = |address: AssignedAddress| InterfaceIp {
        interface: interface.name.clone(),
        ip: address.ip,
    };
    addresses.into_iter().map(named).collect()
}

fn is_link_local(ip: IpAddr) -> bool {
    matches!(ip, IpAddr::V4(ip) if ip.is_link_local())
}

/// Keeps only the first IPv6 address. Unless that is the main one, it moves to the end.
fn keep_one_ipv6(addresses: &mut Vec<InterfaceIp>) {
    let Some(index) = addresses.iter().position(|address| address.ip.is_ipv6()) else { return };
    let ipv6 = addresses.remove(index);
    addresses.retain(|address| address.ip.is_ipv4());
    addresses.insert(if index == 0 { 0 } else { addresses.len() }, ipv6);
}

#[cfg(test)]
mod tests {
    use super::*;
    use InterfaceKind::{Other, Real, Vpn};

    fn interface(name: &str, kind: InterfaceKind, addresses: &str) -> NetworkInterface {
        let address = |ip: &str| AssignedAddress {
            ip: ip.parse().unwrap(),
            netmask: Some([255, 255, 255, 0].into()),
            is_short_lived: false,
        };
        NetworkInterface {
            name: name.into(),
            kind,
            addresses: addresses.split(' ').map(address).collect(),
        }
    }

    /// A line of /proc/net/route with the gateway 192.0.2.1.
    fn route(interface: &str, metric: u32, mask: &str) -> String {
        let gateway = u32::from_ne_bytes([192, 0, 2, 1]);
        format!("{interface}\t00000000\t{gateway:08X}\t0003\t0\t0\t{metric}\t{mask}\t0\t0\t0\n")
    }

    /// The main address, and then all of them.
    fn chosen(interfaces: &[NetworkInterface], ipv4_routes: &str, ipv6_routes: &str) -> String {
        let HostAddresses { main, all } =
            choose(interfaces, &routes::parse(ipv4_routes, ipv6_routes));
        let all = Vec::from_iter(all.iter().map(|address| address.ip.to_string()));
        format!("{}: {}", main.map_or("none".into(), |ip| ip.to_string()), all.join(" "))
    }

    #[test]
    fn the_default_route_with_the_lowest_metric_gives_the_main_address() {
        let interfaces = [
            interface("docker0", Other, "172.17.0.1"),
            interface("tun0", Vpn, "10.8.0.2 fd7a::3"),
            interface("wlan0", Real, "198.51.100.7"),
            interface("br0", Other, "10.1.1.1 192.0.2.7 fd12::2 2001:db8::1"),
        ];
        let routes = [
            route("unplugged0", 1, "00000000"),
            route("tun0", 0, "00000080"),
            route("wlan0", 600, "00000000"),
            route("br0", 99, "00000000"),
        ];
        assert_eq!(
            chosen(&interfaces, &routes.concat(), ""),
            "192.0.2.7: 192.0.2.7 10.1.1.1 198.51.100.7 10.8.0.2 2001:db8::1"
        );
    }

    #[test]
    fn without_a_default_route_only_a_real_interface_does() {
        let interfaces = [
            interface("docker0", Other, "172.17.0.1"),
            interface("wg0", Vpn, "10.8.0.2"),
            interface("eth0", Real, "169.254.3.4"),
            interface("wlan0", Real, "192.168.4.1"),
        ];
        assert_eq!(chosen(&interfaces, "", ""), "192.168.4.1: 192.168.4.1 169.254.3.4 10.8.0.2");
        assert_eq!(chosen(&interfaces[..2], "", ""), "none: 10.8.0.2");
    }

    #[test]
    fn a_machine_may_have_only_ipv6() {
        let zeros = "0".repeat(32);
        let routes =
            format!("{zeros} 00 {zeros} 00 {zeros} 00000400 00000001 00000000 00000003 br0");
        let interfaces = [interface("br0", Other, "2001:db8::1")];
        assert_eq!(chosen(&interfaces, "", &routes), "2001:db8::1: 2001:db8::1");
    }
}
