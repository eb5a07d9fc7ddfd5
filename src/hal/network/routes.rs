//! The default routes in the kernel's main routing tables.

use std::fs;
use std::net::Ipv4Addr;

/// The flag of a route that only returns errors, from linux/route.h.
const RTF_REJECT: u32 = 0x0200;

/// A route to every address that has no better one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DefaultRoute {
    pub interface: String,
    /// The gateway of an IPv4 route, which is 0.0.0.0 on a tunnel. It is `None` for an IPv6 route.
    pub ipv4_gateway: Option<Ipv4Addr>,
    pub metric: u32,
}

/// Returns the default routes: those for IPv4 first, and each kind by rising metric.
pub fn read() -> Vec<DefaultRoute> {
    // The service's sandbox has no /proc/net, but it has /proc/self.
    let table = |name| fs::read_to_string(format!("/proc/self/net/{name}")).unwrap_or_default();
    parse(&table("route"), &table("ipv6_route"))
}

pub fn parse(ipv4_table: &str, ipv6_table: &str) -> Vec<DefaultRoute> {
    let mut routes: Vec<DefaultRoute> = ipv4_table.lines().filter_map(parse_ipv4).collect();
    routes.extend(ipv6_table.lines().filter_map(parse_ipv6));
    routes.sort_by_key(|route| (route.ipv4_gateway.is_none(), route.metric));
    routes
}

fn parse_ipv4(line: &str) -> Option<DefaultRoute> {
    let fields: Vec<&str> = line.split_whitespace().collect();
    // OpenVPN's route to 0.0.0.0/1 has the same destination, but another mask.
    let [interface, "00000000", gateway, flags, _, _, metric, "00000000", ..] = fields[..] else {
        return None;
    };
    if hex(flags)? & RTF_REJECT != 0 {
        return None;
    }
    Some(DefaultRoute {
        interface: interface.into(),
        ipv4_gateway: Some(hex(gateway)?.to_ne_bytes().into()),
        metric: metric.parse().ok()?,
    })
}

fn parse_ipv6(line: &str) -> Option<DefaultRoute> {
    let fields: Vec<&str> = line.split_whitespace().collect();
    // The second field is the length of the destination's prefix.
    let [_, "00", _, _, _, metric, _, _, flags, interface] = fields[..] else { return None };
    if hex(flags)? & RTF_REJECT != 0 {
        return None;
    }
    Some(DefaultRoute { interface: interface.into(), ipv4_gateway: None, metric: hex(metric)? })
}

fn hex(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok()
}
