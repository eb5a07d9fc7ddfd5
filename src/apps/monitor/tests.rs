//! Draws the dashboard's pages from fixed data, and compares them with the expected pictures.

use std::time::Duration;

use super::disks::{self, DiskUsage};
use super::meter::TrafficRate;
use super::network::NetworkStats;
use super::sysfs::PowerWarning;
use super::system::{MemoryUsage, SystemStats};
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
    disks: Vec<DiskUsage>,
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
            power_warning: None,
        },
        network: NetworkStats {
            hostname: "raspberrypi".into(),
            addresses: vec![address("eth0", "192.168.1.42")],
            traffic: Some(TrafficRate { received: 1_300_000.0, sent: 35_000.0 }),
            traffic_history: (5..85).map(|n| wave(n).powi(3) * 2e6).collect(),
        },
        disks: vec![
            DiskUsage { path: "/".into(), used: 9 * GIB, free: 19 * GIB },
            DiskUsage { path: "/boot/firmware".into(), used: 66 << 20, free: 444 << 20 },
        ],
    }
}

/// Returns data that strains the layout: long and odd names, large numbers and a warning.
fn busy_server() -> FakeMachine {
    let mut machine = typical_pi();
    machine.system = SystemStats {
        cpu: Some(1.0),
        swap: Some(MemoryUsage { used: GIB, total: GIB }),
        celsius: Some(85.0),
        load: Some(12.34),
        uptime: Some(Duration::from_secs(400 * 86_400)),
        power_warning: Some(PowerWarning::UnderVoltage),
        ..machine.system
    };
    machine.network.hostname = "backup-server-in-the-cellar".into();
    machine.network.addresses.push(address("wlan0", "192.168.178.200"));
    machine.network.addresses.push(address("eth0", "2001:db8:85a3:8d3:1319:8a2e:370:7348"));
    machine
        .disks
        .push(DiskUsage { path: "/mnt/Фото\t\x1b[2J".into(), used: 4000 * GIB, free: 0 });
    machine
}

fn characters(columns: usize, rows: usize) -> Viewport {
    Viewport::new(Geometry::Characters { columns, rows, rom: Rom::Japanese, own_glyphs: [].into() })
}

fn pixels(width: usize, height: usize) -> Viewport {
    Viewport::new(Geometry::Pixels { width, height, font: fonts::DEFAULT })
}

impl FakeMachine {
    /// Returns the parts of each page.
    fn pages(&self, viewport: &Viewport) -> [Vec<Drawing>; 4] {
        let time = jiff::civil::date(2026, 9, 23).at(20, 46, 0, 0);
        [
            self.system.draw(viewport),
            self.network.draw(viewport),
            disks::draw(&self.disks, viewport),
            vec![clock::draw(time, viewport)],
        ]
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
        self.pages(viewport).map(page).join("\n")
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
        ("64x48", pixels(64, 48)),
        ("128x32", pixels(128, 32)),
        ("128x64", pixels(128, 64)),
        ("240x128", pixels(240, 128)),
    ];
    for (size, viewport) in viewports {
        let picture = typical_pi().picture(&viewport) + "\n\n" + &busy_server().picture(&viewport);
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
    const GAP: usize = 6;
    let mut picture = Bitmap::new(4 * (128 + GAP) + GAP, 64 + 2 * GAP);
    for (index, parts) in typical_pi().pages(&pixels(128, 64)).iter().enumerate() {
        let Drawing::Pixels(page) = &parts[0] else { panic!() };
        picture.stamp(page, Point::new(GAP + index * (128 + GAP), GAP));
    }
    let colours = Model::find("wdg0151").unwrap().colours;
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
        disks: Vec::new(),
    };
    let picture = "\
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
    for model in &MODELS {
        for size in model.sizes {
            let viewports = if model.family.capabilities().is_graphic {
                vec![pixels(size.width, size.height), pixels(size.height, size.width)]
            } else {
                vec![characters(size.width, size.height)]
            };
            for (viewport, machine) in viewports
                .iter()
                .flat_map(|viewport| [(viewport, typical_pi()), (viewport, busy_server())])
            {
                for part in machine.pages(viewport).concat() {
                    let is_blank = match &part {
                        Drawing::Rows(rows) | Drawing::Lines(rows) => rows.concat().is_empty(),
                        Drawing::Pixels(pixels) => pixels.bytes().iter().all(|&byte| byte == 0),
                    };
                    assert!(!is_blank, "{size}:\n{}", machine.picture(viewport));
                }
            }
        }
    }
}
