# Runs the checks for every push, and builds the three packages for a tag.
#
# This workflow has not run on a host yet.
name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container:
      image: rust:bookworm
      # The product's tests mount FUSE filesystems.
      options: --device /dev/fuse --cap-add SYS_ADMIN --security-opt apparmor=unconfined
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: rustup component add clippy rustfmt
      - run: .ci/run

  packages:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: check
    runs-on: ubuntu-latest
    container: debian:bookworm
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates dpkg-dev
      - run: debian/build-debs arm64 amd64 armhf
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: target/debs/*.deb
          if-no-files-found: error
