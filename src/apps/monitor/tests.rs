//! Draws the dashboard's pages from fixed data, and compares them with the expected pictures.

use std::time::Duration;

use super::disks::{Disk, DiskSpace, Filesystem};
use super::meter::TrafficRate;
use super::network::NetworkStats;
use super::overview::Overview;
use super::system::{MemoryUsage, SystemStats};
use super::warnings::HealthReadings;
use super::*;
use crate::apps::page::Drawing;
use crate::coords::{Grid, Point};
use crate::hal::network::InterfaceIp;
use crate::model::{MODELS, Model, Rom};
use crate::screen::bitmap::Bitmap;
use crate::screen::geometry::Geometry;
use crate::screen::snapshot;

const GIB: u64 = 1 << 30;

/// Fixed data for every page, in place of what would be read from this machine.
struct FakeMachine {
    system: SystemStats,
    network: NetworkStats,
    health: HealthReadings,
}

fn address(interface: &str, ip: &str) -> InterfaceIp {
    InterfaceIp { interface: interface.into(), ip: ip.parse().unwrap() }
}

/// Returns data with short names and nothing wrong.
fn typical_pi() -> FakeMachine {
    let spike = |n: usize| if n % 13 > 9 { 0.35 } else { 0.0 };
    let wave = |n: usize| 0.3 + 0.2 * (n as f64 / 4.0).sin() + spike(n);
    FakeMachine {
        system: SystemStats {
            cpu: Some(0.42),
            cpu_history: (0..80).map(wave).collect(),
            memory: Some(MemoryUsage { used: 61 * GIB / 25, total: 4 * GIB }),
            swap: Some(MemoryUsage { used: 0, total: GIB }),
            celsius: Some(48.3),
            load: Some(0.42),
            uptime: Some(Duration::from_secs(76 * 3600)),
            is_voltage_low: false,
        },
        network: NetworkStats {
            hostname: "raspberrypi".into(),
            addresses: vec![address("eth0", "192.168.1.42")],
            traffic: Some(TrafficRate { received: 1_300_000.0, sent: 35_000.0 }),
            traffic_history: (5..85).map(|n| wave(n).powi(3) * 2e6).collect(),
        },
        health: HealthReadings {
            disks: vec![disk("/", "/dev/mmcblk0p2", 33)],
            ..HealthReadings::default()
        },
    }
}

/// Returns a disk of 29 GiB that is this full.
pub fn disk(path: &str, source: &str, percent: u64) -> Disk {
    let hundredth = 29 * GIB / 100;
    Disk {
        filesystem: Filesystem {
            path: path.into(),
            source: Some(source.into()),
            ..Filesystem::default()
        },
        label: None,
        space: Some(DiskSpace { used: percent * hundredth, free: (100 - percent) * hundredth }),
        silent_for: Duration::ZERO,
    }
}

/// Returns the data of an idle DNS server, which has a VPN and an IPv6 address.
fn pi_hole() -> FakeMachine {
    let mut machine = typical_pi();
    machine.system.cpu = Some(0.01);
    machine.network.hostname = "pi-hole".into();
    machine.network.addresses = vec![
        address("eth0", "10.0.0.2"),
        address("wg0", "100.64.0.9"),
        address("eth0", "2001:db8:0:1::53"),
    ];
    machine
}

/// Returns the data of a NAS that strains the layout: long and odd names, large numbers and
/// warnings.
fn busy_server() -> FakeMachine {
    let mut machine = typical_pi();
    machine.system = SystemStats {
        cpu: Some(1.0),
        swap: Some(MemoryUsage { used: GIB, total: GIB }),
        celsius: Some(85.0),
        load: Some(12.34),
        uptime: Some(Duration::from_secs(400 * 86_400)),
        is_voltage_low: true,
        ..machine.system
    };
    machine.network.hostname = "backup-server-in-the-cellar".into();
    machine.network.addresses.push(address("wlan0", "192.168.178.200"));
    machine.network.addresses.push(address("eth0", "2001:db8:85a3:8d3:1319:8a2e:370:7348"));
    machine.network.addresses.swap(0, 1);
    machine.health = HealthReadings {
        since_low_voltage: Some(Duration::ZERO),
        degraded_arrays: vec!["md0".into()],
        disks: vec![
            disk("/", "/dev/mmcblk0p2", 33),
            disk("/srv/dev-disk-by-uuid-1c9f0a52-7e3b-4d6a-9b1e-52a7c3d8e0b1", "/dev/md0", 71),
            disk("/mnt/Фото\t\x1b[2J", "/dev/sdc1", 100),
            Disk {
                space: None,
                silent_for: Duration::from_secs(20),
                ..disk("/mnt/nas", "nas:/", 0)
            },
        ],
        celsius: machine.system.celsius,
    };
    machine
}

pub fn characters(columns: usize, rows: usize) -> Viewport {
    let geometry =
        Geometry::Characters { columns, rows, rom: Rom::Japanese, own_glyphs: [].into() };
    Viewport::new(geometry, PanelKind::Lcd, Default::default())
}

fn pixels(width: usize, height: usize, kind: PanelKind) -> Viewport {
    Viewport::new(
        Geometry::Pixels { width, height, font: fonts::DEFAULT },
        kind,
        Default::default(),
    )
}

/// Returns a viewport for every size of every model, both ways round if it is graphic.
fn every_viewport() -> Vec<Viewport> {
    let mut viewports = Vec::new();
    for model in &MODELS {
        let capabilities = model.family.capabilities();
        let kind = if capabilities.emits_light { PanelKind::Oled } else { PanelKind::Lcd };
        for size in model.sizes {
            if capabilities.is_graphic {
                viewports.push(pixels(size.width, size.height, kind));
                viewports.push(pixels(size.height, size.width, kind));
            } else {
                viewports.push(characters(size.width, size.height));
            }
        }
    }
    viewports
}

impl FakeMachine {
    /// Returns the parts of each page. The page of warnings is left out while it is empty.
    fn pages(&self, viewport: &Viewport) -> Vec<Vec<Drawing>> {
        let time = jiff::civil::date(2026, 9, 23).at(20, 46, 0, 0);
        let unit = TemperatureUnit::Celsius;
        let mut pages = vec![
            self.overview(unit).draw(viewport),
            self.system.draw(unit, viewport),
            self.network.draw(viewport),
            disks::draw(&self.health.disks, viewport),
            vec![clock::draw(time, HourFormat::TwentyFour, viewport)],
            self.health.draw(unit, viewport),
        ];
        pages.retain(|parts| parts != &[Drawing::Rows(Vec::new())]);
        pages
    }

    fn overview(&self, unit: TemperatureUnit) -> Overview {
        let address = self.network.addresses.first().map(|address| address.ip);
        Overview::new(&self.network.hostname, address, &self.system, &self.health, unit)
    }

    /// Draws all pages as text. Each page is a line of boxes, with a box for each of its parts.
    fn picture(&self, viewport: &Viewport) -> String {
        let Grid { columns, rows } = viewport.geometry.grid();
        let boxed = |part: &Drawing| match part {
            Drawing::Rows(lines) => {
                assert!(
                    lines.len() <= rows && lines.iter().all(|line| viewport.fits(line)),
                    "{lines:?}"
                );
                let line =
                    |row| format!("|{:columns$}|", lines.get(row).map_or("", String::as_str));
                (0..rows).map(line).collect()
            }
            // A part that scrolls gets a box as wide as its longest line.
            Drawing::Lines(lines) => {
                let widest = lines.iter().map(|line| line.chars().count()).max().unwrap();
                lines.iter().map(|line| format!("<{line:widest$}>")).collect()
            }
            Drawing::Pixels(pixels) => braille(pixels),
        };
        let page = |parts: Vec<Drawing>| {
            let boxes: Vec<Vec<String>> = parts.iter().map(boxed).collect();
            let line = |row: usize| {
                Vec::from_iter(boxes.iter().map(|lines| &*lines[row])).join(" ") + "\n"
            };
            String::from_iter((0..boxes[0].len()).map(line))
        };
        Vec::from_iter(self.pages(viewport).into_iter().map(page)).join("\n")
    }
}

/// Draws a bitmap in Braille characters, each of which holds 2x4 pixels.
fn braille(pixels: &Bitmap) -> Vec<String> {
    /// The x and y within a character of each bit of its code point, from the lowest.
    const BIT_OFFSETS: [(usize, usize); 8] =
        [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
    let cell = |x: usize, y: usize| {
        let bits = BIT_OFFSETS
            .iter()
            .rfold(0, |bits, (dx, dy)| bits << 1 | u32::from(pixels.get(x + dx, y + dy)));
        char::from_u32(0x2800 + bits).unwrap()
    };
    let row =
        |y| format!("|{}|", String::from_iter((0..pixels.width()).step_by(2).map(|x| cell(x, y))));
    (0..pixels.height()).step_by(4).map(row).collect()
}

/// The expected pictures are in `pictures/`. `UPDATE=1 cargo test` rewrites them; review the diff.
#[test]
fn every_page_is_laid_out_for_each_display_size() {
    let viewports = [
        ("8x1", characters(8, 1)),
        ("8x2", characters(8, 2)),
        ("16x2", characters(16, 2)),
        ("20x4", characters(20, 4)),
        ("40x2", characters(40, 2)),
        ("64x48", pixels(64, 48, PanelKind::Oled)),
        ("128x32", pixels(128, 32, PanelKind::Oled)),
        ("128x64-oled", pixels(128, 64, PanelKind::Oled)),
        ("128x64", pixels(128, 64, PanelKind::Lcd)),
        ("240x128", pixels(240, 128, PanelKind::Lcd)),
    ];
    for (size, viewport) in viewports {
        let picture =
            [typical_pi(), pi_hole(), busy_server()].map(|it| it.picture(&viewport)).join("\n\n");
        let path = format!("src/apps/monitor/pictures/{size}.txt");
        assert_current(&path, picture.as_bytes());
    }
}

/// Asserts that the file at `path` holds `content`. If `UPDATE` is set, it writes the file first.
fn assert_current(path: &str, content: &[u8]) {
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(path, content).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == content, "{path} differs; run `UPDATE=1 cargo test`");
}

#[test]
fn the_manuals_picture_is_current() {
    const GAP: usize = 12;
    let viewport = pixels(128, 64, PanelKind::Oled);
    let mut pages = typical_pi().pages(&viewport);
    pages.extend(busy_server().pages(&viewport).pop());
    let mut picture = Bitmap::new(3 * (128 + GAP) + GAP, 2 * (64 + GAP) + GAP);
    for (index, parts) in pages.iter().enumerate() {
        let Drawing::Pixels(page) = &parts[0] else { panic!() };
        picture
            .stamp(page, Point::new(GAP + index % 3 * (128 + GAP), GAP + index / 3 * (64 + GAP)));
    }
    let colours = Model::find("ssd1306").unwrap().colours;
    assert_current("docs/pictures/monitor.png", &snapshot::png(&picture, colours).unwrap());
}

#[test]
fn what_the_machine_lacks_is_left_out() {
    let bare = FakeMachine {
        system: SystemStats { cpu: Some(0.07), load: Some(0.0), ..SystemStats::default() },
        network: NetworkStats {
            hostname: "box".into(),
            traffic: Some(TrafficRate::default()),
            ..NetworkStats::default()
        },
        health: HealthReadings::default(),
    };
    let picture = "\
        |No network      |\n|CPU   7%        |\n\n\
        |CPU ▋         7%|\n|Load 0.00       |\n\n\
        |box             |\n|No network      |\n\n\
        |No disk         |\n|                |\n\n";
    assert!(
        bare.picture(&characters(16, 2)).starts_with(picture),
        "{}",
        bare.picture(&characters(16, 2))
    );
}

#[test]
fn no_part_of_any_page_is_blank_on_any_supported_size() {
    for viewport in every_viewport() {
        for machine in [typical_pi(), busy_server()] {
            for part in machine.pages(&viewport).concat() {
                let is_blank = match &part {
                    Drawing::Rows(rows) | Drawing::Lines(rows) => rows.concat().is_empty(),
                    Drawing::Pixels(pixels) => pixels.is_blank(0..pixels.height()),
                };
                assert!(!is_blank, "{}", machine.picture(&viewport));
            }
        }
    }
}

/// Returns a busy server whose only address is the longest that there can be.
fn ipv6_server() -> FakeMachine {
    let mut machine = busy_server();
    machine.network.addresses = vec![address("eth0", "2001:1db8:85a3:18d3:1319:8a2e:1370:7348")];
    machine
}

#[test]
fn an_oled_keeps_its_margins_and_the_border_between_its_colours() {
    const CLOCK: usize = 4;
    for viewport in every_viewport().iter().filter(|viewport| viewport.kind == PanelKind::Oled) {
        for machine in [typical_pi(), pi_hole(), busy_server(), ipv6_server()] {
            for (index, parts) in machine.pages(viewport).iter().enumerate() {
                for part in parts {
                    let Drawing::Pixels(pixels) = part else { panic!() };
                    let rows = pixels.to_string();
                    assert!(rows.lines().all(|row| row.ends_with("..")), "{pixels:?}");
                    assert!(pixels.is_blank(pixels.height() - 2..pixels.height()), "{pixels:?}");
                    if pixels.height() == 64 && pixels.width() >= 128 && index != CLOCK {
                        assert!(pixels.is_blank(14..17), "{pixels:?}");
                    }
                }
            }
        }
    }
}

#[test]
fn the_overview_is_one_still_screen_from_20x4_and_128x32_up() {
    let is_large = |viewport: &&Viewport| viewport.columns() >= 20 && viewport.body_rows() >= 4;
    for viewport in every_viewport().iter().filter(is_large) {
        for machine in [typical_pi(), busy_server(), ipv6_server()] {
            let parts = machine.overview(TemperatureUnit::Fahrenheit).draw(viewport);
            assert!(matches!(parts[..], [Drawing::Rows(_) | Drawing::Pixels(_)]), "{parts:?}");
        }
    }
}

#[test]
fn a_16x2_has_room_for_the_largest_figures() {
    let mut machine = busy_server();
    machine.system.memory = Some(MemoryUsage { used: GIB, total: GIB });
    let rows = ["192.168.178.200⚠", "C100T185R100D100"].map(String::from);
    let parts = machine.overview(TemperatureUnit::Fahrenheit).draw(&characters(16, 2));
    assert_eq!(parts, [Drawing::Rows(rows.into())]);
}

#[test]
fn each_warning_begins_at_its_limit() {
    let after = |seconds| Some(Duration::from_secs(seconds));
    let silent = |seconds| Disk { silent_for: Duration::from_secs(seconds), ..disk("/", "x", 1) };
    let healthy = HealthReadings::default;
    let cases = [
        [600, 599].map(|seconds| HealthReadings { since_low_voltage: after(seconds), ..healthy() }),
        [94, 95]
            .map(|percent| HealthReadings { disks: vec![disk("/", "x", percent)], ..healthy() }),
        [19, 20].map(|seconds| HealthReadings { disks: vec![silent(seconds)], ..healthy() }),
        [79.9, 80.0].map(|celsius| HealthReadings { celsius: Some(celsius), ..healthy() }),
    ];
    for [well, unwell] in cases {
        assert!(!well.has_warnings() && unwell.has_warnings(), "{unwell:?}");
    }
}

#[test]
fn a_12_hour_clock_says_pm_where_that_fits() {
    let time = jiff::civil::date(2026, 9, 23).at(12, 46, 0, 0);
    let rows =
        |columns, rows| match clock::draw(time, HourFormat::Twelve, &characters(columns, rows)) {
            Drawing::Rows(rows) => rows.join("|"),
            other => panic!("{other:?}"),
        };
    assert_eq!(rows(16, 1), "12:46 PM  23 Sep");
    assert!(rows(40, 2).contains("PM Wed 23 Sep 2026"), "{}", rows(40, 2));
    assert!(rows(16, 2).contains('█') && !rows(16, 2).contains("PM"));
}
