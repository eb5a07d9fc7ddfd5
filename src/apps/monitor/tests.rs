//! Fixed readings in, pictures of the glass out.

use std::time::Duration;

use super::disks::{self, Disk};
use super::network::Network;
use super::sheet::Glass;
use super::system::{System, Trouble, Usage};
use super::*;
use crate::apps::page::Drawing;
use crate::coords::{Grid, Point};
use crate::hal::network::Address;
use crate::model::{MODELS, Model, Rom};
use crate::screen::bitmap::Bitmap;
use crate::screen::geometry::Geometry;
use crate::screen::snapshot;

const GIB: u64 = 1 << 30;

struct Readings {
    system: System,
    network: Network,
    disks: Vec<Disk>,
}

fn address(interface: &str, ip: &str) -> Address {
    Address { interface: interface.into(), ip: ip.parse().unwrap() }
}

fn a_pi() -> Readings {
    let wave = |n: usize| 0.3 + 0.2 * (n as f64 / 4.0).sin() + [0.0, 0.35][usize::from(n % 13 > 9)];
    Readings {
        system: System {
            processor: Some(0.42),
            history: (0..80).map(wave).collect(),
            memory: Some(Usage { used: 61 * GIB / 25, total: 4 * GIB }),
            swap: Some(Usage { used: 0, total: GIB }),
            celsius: Some(48.3),
            load: Some(0.42),
            uptime: Some(Duration::from_secs(76 * 3600)),
            trouble: None,
        },
        network: Network {
            hostname: "raspberrypi".into(),
            addresses: vec![address("eth0", "192.168.1.42")],
            traffic: Some([1_300_000.0, 35_000.0]),
            history: (5..85).map(|n| wave(n).powi(3) * 2e6).collect(),
        },
        disks: vec![
            Disk { path: "/".into(), used: 9 * GIB, free: 19 * GIB },
            Disk { path: "/boot/firmware".into(), used: 66 << 20, free: 444 << 20 },
        ],
    }
}

fn a_busy_server() -> Readings {
    let mut readings = a_pi();
    readings.system = System {
        processor: Some(1.0),
        swap: Some(Usage { used: GIB, total: GIB }),
        celsius: Some(85.0),
        load: Some(12.34),
        uptime: Some(Duration::from_secs(400 * 86_400)),
        trouble: Some(Trouble::UnderVoltage),
        ..readings.system
    };
    readings.network.hostname = "backup-server-in-the-cellar".into();
    readings.network.addresses.push(address("wlan0", "192.168.178.200"));
    readings.network.addresses.push(address("eth0", "2001:db8:85a3:8d3:1319:8a2e:370:7348"));
    readings.disks.push(Disk { path: "/mnt/Фото\t\x1b[2J".into(), used: 4000 * GIB, free: 0 });
    readings
}

fn characters(columns: usize, rows: usize) -> Glass {
    Glass::new(Geometry::Characters { columns, rows, rom: Rom::Japanese, own_glyphs: [].into() })
}

fn pixels(width: usize, height: usize) -> Glass {
    Glass::new(Geometry::Pixels { width, height, font: fonts::DEFAULT })
}

impl Readings {
    fn pages(&self, glass: &Glass) -> [Vec<Drawing>; 4] {
        let time = jiff::civil::date(2026, 9, 23).at(20, 46, 0, 0);
        [
            self.system.draw(glass),
            self.network.draw(glass),
            disks::draw(&self.disks, glass),
            vec![clock::draw(time, glass)],
        ]
    }

    /// A line of boxes for each page, and a box for each of its parts.
    fn picture(&self, glass: &Glass) -> String {
        let Grid { columns, rows } = glass.geometry.grid();
        let boxed = |part: &Drawing| match part {
            Drawing::Rows(lines) => {
                assert!(
                    lines.len() <= rows && lines.iter().all(|line| glass.fits(line)),
                    "{lines:?}"
                );
                let line =
                    |row| format!("|{:columns$}|", lines.get(row).map_or("", String::as_str));
                (0..rows).map(line).collect()
            }
            // The box of one that scrolls is as wide as its text.
            Drawing::Lines(lines) => {
                let widest = lines.iter().map(|line| line.chars().count()).max().unwrap();
                lines.iter().map(|line| format!("<{line:widest$}>")).collect()
            }
            Drawing::Pixels(pixels) => braille(pixels),
        };
        let page = |parts: Vec<Drawing>| {
            let boxes: Vec<Vec<String>> = parts.iter().map(boxed).collect();
            let line =
                |row: usize| Vec::from_iter(boxes.iter().map(|it| &*it[row])).join(" ") + "\n";
            String::from_iter((0..boxes[0].len()).map(line))
        };
        self.pages(glass).map(page).join("\n")
    }
}

fn braille(pixels: &Bitmap) -> Vec<String> {
    const PLACES: [(usize, usize); 8] =
        [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
    let cell = |x: usize, y: usize| {
        let bits = PLACES
            .iter()
            .rfold(0, |bits, (dx, dy)| bits << 1 | u32::from(pixels.get(x + dx, y + dy)));
        char::from_u32(0x2800 + bits).unwrap()
    };
    let row =
        |y| format!("|{}|", String::from_iter((0..pixels.width()).step_by(2).map(|x| cell(x, y))));
    (0..pixels.height()).step_by(4).map(row).collect()
}

/// The pictures are in `pictures/`. `UPDATE=1 cargo test` redraws them, to be looked at.
#[test]
fn every_page_is_laid_out_for_its_glass() {
    let glasses = [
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
    for (size, glass) in glasses {
        let picture = a_pi().picture(&glass) + "\n\n" + &a_busy_server().picture(&glass);
        let path = format!("src/apps/monitor/pictures/{size}.txt");
        assert_current(&path, picture.as_bytes());
    }
}

fn assert_current(path: &str, made: &[u8]) {
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(path, made).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == made, "{path} differs; run `UPDATE=1 cargo test`");
}

#[test]
fn the_manuals_picture_is_current() {
    const GAP: usize = 6;
    let mut sheet = Bitmap::new(4 * (128 + GAP) + GAP, 64 + 2 * GAP);
    for (index, parts) in a_pi().pages(&pixels(128, 64)).iter().enumerate() {
        let Drawing::Pixels(page) = &parts[0] else { panic!() };
        sheet.stamp(page, Point::new(GAP + index * (128 + GAP), GAP));
    }
    let colours = Model::find("wdg0151").unwrap().colours;
    assert_current("docs/pictures/monitor.png", &snapshot::png(&sheet, colours).unwrap());
}

#[test]
fn what_the_machine_lacks_is_left_out() {
    let bare = Readings {
        system: System { processor: Some(0.07), load: Some(0.0), ..System::default() },
        network: Network { hostname: "box".into(), traffic: Some([0.0; 2]), ..Network::default() },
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
fn every_size_there_is_gets_something_on_each_part_of_each_page() {
    for model in &MODELS {
        for size in model.sizes {
            let glasses = match model.family.capabilities().is_graphic {
                true => vec![pixels(size.width, size.height), pixels(size.height, size.width)],
                false => vec![characters(size.width, size.height)],
            };
            for (glass, readings) in
                glasses.iter().flat_map(|glass| [(glass, a_pi()), (glass, a_busy_server())])
            {
                for part in readings.pages(glass).concat() {
                    let is_blank = match &part {
                        Drawing::Rows(rows) | Drawing::Lines(rows) => rows.concat().is_empty(),
                        Drawing::Pixels(pixels) => pixels.bytes().iter().all(|&byte| byte == 0),
                    };
                    assert!(!is_blank, "{size}:\n{}", readings.picture(glass));
                }
            }
        }
    }
}
