//! Fills in `{hostname}` and `{ip}`.

use std::fs;
use std::net::IpAddr;

use nix::ifaddrs::{InterfaceAddress, getifaddrs};
use nix::net::if_::InterfaceFlags;

use crate::screen::text::line::clean;

pub fn can_change(template: &str) -> bool {
    template.contains("{hostname}") || template.contains("{ip}")
}

pub fn fill_in(template: &str) -> String {
    let mut text = template.to_owned();
    if text.contains("{ip}") {
        text = text
            .replace("{ip}", &address().map_or("no network".into(), |address| address.to_string()));
    }
    let hostname = nix::unistd::gethostname().unwrap_or_default();
    clean(&text.replace("{hostname}", &hostname.to_string_lossy()))
}

fn address() -> Option<IpAddr> {
    let usable = |interface: InterfaceAddress| {
        let address =
            interface.address.filter(|_| interface.flags.contains(InterfaceFlags::IFF_RUNNING))?;
        let ip = address
            .as_sockaddr_in()
            .map(|v4| v4.ip().into())
            .or(address.as_sockaddr_in6().map(|v6| v6.ip().into()))?;
        Some((interface.interface_name, ip))
    };
    best(
        getifaddrs().ok()?.filter_map(usable),
        &fs::read_to_string("/proc/self/net/route").unwrap_or_default(),
    )
}

/// The one that someone on the same network would most likely type.
fn best(addresses: impl Iterator<Item = (String, IpAddr)>, routes: &str) -> Option<IpAddr> {
    let has_default_route = |name: &str| {
        routes.lines().any(|route| route.split_whitespace().take(2).eq([name, "00000000"]))
    };
    let rank = |name: &str, address| match address {
        _ if IpAddr::is_loopback(&address) => None,
        IpAddr::V4(v4) => Some((v4.is_link_local(), false, !has_default_route(name))),
        IpAddr::V6(v6) => (!v6.is_unicast_link_local()).then_some((false, true, false)),
    };
    addresses
        .filter_map(|(name, address)| Some((rank(&name, address)?, address)))
        .min_by_key(|&(rank, _)| rank)
        .map(|(_, address)| address)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_address_on_the_default_route_is_the_best() {
        let worst_first = [
            ("lo", "127.0.0.1"),
            ("eth0", "fe80::1"),
            ("eth0", "169.254.3.4"),
            ("wlan0", "2001:db8::7"),
            ("docker0", "172.17.0.1"),
            ("wlan0", "192.0.2.7"),
        ];
        let among = |count| {
            let addresses = worst_first
                .iter()
                .take(count)
                .map(|(name, address)| (name.to_string(), address.parse().unwrap()));
            best(addresses, "Iface\tDestination\nwlan0\t00000000\t010200C0\n")
                .map(|address| address.to_string())
        };
        assert_eq!(among(2), None);
        for count in 3..=6 {
            assert_eq!(among(count).unwrap(), worst_first[count - 1].1);
        }
    }

    #[test]
    fn a_greeting_is_cleaned_like_any_text() {
        let hostname = nix::unistd::gethostname().unwrap().into_string().unwrap();
        assert_eq!(fill_in("\x1b[1m{hostname}\r\n{other}"), format!("{hostname}\n{{other}}"));
    }
}
