//! The whole product, through real mounts. These need FUSE: root, or `fusermount3`.

mod apps;
mod commands;
mod doctor;
mod lcdproc;
mod life_cycle;
mod man_pages;
mod manuals;
mod pages;
mod panel;
mod pictures;
mod releases;
mod setup;
mod support;
mod touch;
