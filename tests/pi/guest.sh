#!/bin/bash
# Runs as root in the emulated Pi, just after the package has been installed.
# shellcheck disable=SC2317 # `check` and `soon` call the functions.
set -u

lcd=/mnt/lcd panel="/srv/front panel" conffile=/etc/lcdfs/lcdfs.toml failed=0

check() {
    local what=$1
    shift
    if "$@"; then echo "ok    $what"; else echo "FAIL  $what" && failed=1; fi
}
not() { ! "$@" 2>/dev/null; }
soon() {
    for _ in $(seq 120); do
        "$@" 2>/dev/null && return
        sleep 0.5
    done
    return 1
}
property() { systemctl show --value -p "$1" lcdfs; }
# `is A/B x/y`: the unit's properties A and B are x and y.
is() { [ "$(for name in ${1//\// }; do property "$name"; done | paste -sd/)" = "$2" ]; }
mounted() { [ "$(grep -c '^lcdfs' /proc/mounts)" = "$1" ]; }
as() { setpriv --reuid nobody --regid nogroup "$1" sh -ec "$2"; }
logged() { journalctl -q -u lcdfs -p "$1..$1" | grep -q "$2"; }
everything() { cat $lcd/{text,line2,bar4,cursor,glyphs/@} "$panel"/{fb,text,font} | cksum; }

# Notes what the files hold, for the panel to be compared with at this point of the trace.
expect_panel() {
    sync $lcd/text "$panel/text"
    cat $lcd/screen.png >"$OUT/$1.lcd.png"
    cat "$panel/screen.png" >"$OUT/$1.panel.png"
    echo "panel $1" >"$MARK"
}

came_back() {
    soon is SubState running && soon test -e "$panel/status" && mounted 2 &&
        [ "$(everything)" = "$before" ] && expect_panel "$1"
}

fresh_install() {
    check "with no display it does not fail or loop" is Result/NRestarts success/0
    check "the journal says what to do, as a warning" logged warning 'sudo lcdfs setup'
    check "no pin has been driven" not grep -q gpio_ /sys/kernel/tracing/trace
    check "example and demo work outside the source" sh -c \
        'lcdfs example wdg0151 | grep -q wdg0151 && timeout 20 lcdfs demo | grep -q -m1 "Hello from lcdfs"'

    echo 'modle = 1' >$conffile
    check "a faulty configuration fails the start" not systemctl restart lcdfs
    sleep 5
    check "and is not tried again" is ExecMainStatus/NRestarts/ActiveState 78/0/failed
    check "the journal has the fault, as an error" logged err 'lcdfs.toml:1: .modle'

    local started
    systemctl start lcdfs-monitor@lcd lcdfs-lcdproc@lcd
    sleep 5
    started=$(property ExecMainStartTimestampMonotonic)
    sleep 30
    check "the other units do not start it again and again" is ExecMainStartTimestampMonotonic "$started"
    check "but wait for their display" systemctl -q is-active lcdfs-monitor@lcd
    systemctl stop lcdfs-monitor@lcd lcdfs-lcdproc@lcd
}

first_use() {
    cp lcdfs.toml $conffile
    check "it is ready once the files exist" sh -c "systemctl restart lcdfs && test -e $lcd/line1"
    check "the daemon is not root and has no capabilities" sh -c \
        "! grep -E '^(Uid:.0|Cap(Eff|Prm|Bnd|Amb):.0*[1-9a-f])' /proc/$(property MainPID)/status"
    systemd-analyze security lcdfs | tail -n1
    check "its exposure is at most 2.0" sh -c 'systemd-analyze security --threshold=20 lcdfs >/dev/null'

    echo renamed >/proc/sys/kernel/hostname
    busybox ip address add 192.0.2.7/32 dev lo
    busybox ip route add default dev lo
    check "hello follows the name and the address" soon sh -c "head -n2 $lcd/text | xargs | grep -qx 'renamed 192.0.2.7'"

    check "a member of video writes" as --groups=video "echo Привет > $lcd/line1; echo Hello > '$panel/line2'"
    check "an outsider cannot write" not as --clear-groups "echo no > $lcd/line1"
    check "an outsider cannot read" not as --clear-groups "cat $lcd/text"
    expect_panel first-write
}

decoder() { pgrep -x lcdfs-decoder; }

pictures() {
    check "a picture is decoded inside the sandbox" cp $lcd/screen.png "$panel/image"
    check "by a child with a limit on its memory" grep -q '^Max data size *[0-9]' "/proc/$(decoder)/limits"
    check "which does not hold the mounts" sh -c "! ls -l /proc/$(decoder)/fd | grep -q fuse"
    kill -9 "$(decoder)"
    check "and whose death harms nothing" soon cp $lcd/screen.png "$panel/image"
    check "not even the service" is SubState/NRestarts running/0
}

write_a_screen() {
    printf '#.#.#\n.#.#.\n%.0s' 1 2 3 4 >$lcd/glyphs/@
    printf '21°C\t@\n' >$lcd/line2
    echo CPU 42% >$lcd/bar4
    echo line >$lcd/cursor
    cp $lcd/screen.png "$panel/image"
    echo 5x8 >"$panel/font"
    echo status >"$panel/line8"
    before=$(everything)
    sleep 2
}

life_cycle() {
    write_a_screen
    kill -9 "$(property MainPID)"
    soon is NRestarts 1
    check "after kill -9: one mount each, and the screens as they were" came_back killed
    systemctl restart lcdfs
    check "after a restart: the same" came_back restarted
    local daemon
    daemon=$(property MainPID)
    dpkg -i "$DEB" >/dev/null
    check "an upgrade restarts it" not is MainPID "$daemon"
    check "after the upgrade: the same" came_back upgraded

    mkdir /run/systemd/system/lcdfs.service.d
    printf '[Service]\nWatchdogSec=10\nWatchdogSignal=KILL\n' >/run/systemd/system/lcdfs.service.d/sooner.conf
    systemctl daemon-reload && systemctl restart lcdfs
    sleep 15
    check "an idle daemon keeps the watchdog quiet" is NRestarts 0
    kill -STOP "$(property MainPID)"
    soon is NRestarts 1
    check "a frozen one is restarted, with the screens as they were" came_back thawed
    rm -r /run/systemd/system/lcdfs.service.d
    systemctl daemon-reload && systemctl restart lcdfs

    check "a second daemon is refused" not lcdfs run
    check "and has disturbed nothing" came_back undisturbed
    check "doctor finds nothing wrong, through the mounts" sh -c 'lcdfs doctor >/dev/null'
    check "and leaves the screens as they were" came_back examined

    exec 3>$lcd/line3 4<"$panel/text"
    check "stop works while files are open" systemctl stop lcdfs
    check "and leaves no mount or folder" sh -c "! grep ^lcdfs /proc/mounts && test ! -e $lcd -a ! -e '$panel'"
    exec 3>&- 4<&-

    # libgpiod 2 changed its arguments.
    if gpioset --help | grep -q -e --mode; then gpioset --mode=signal 0 24=0 & else gpioset --chip 0 24=0 & fi
    check "a line that is taken is named, with its holder" soon sh -c "lcdfs doctor | grep -q 'E: GPIO24 is held by .gpioset'"
    check "by run as well" sh -c "timeout 20 lcdfs run 2>&1 | grep -q 'GPIO24 is held by .gpioset'"
    kill $! && wait $!
    check "a missing permission is named" as --clear-groups "lcdfs run 2>&1 | grep -q 'no permission to open /dev/gpiochip'"

    for signal in KILL TERM; do
        RUNTIME_DIRECTORY=/tmp lcdfs run 2>/dev/null &
        check "started by hand, one mount each (then SIG$signal)" soon sh -c "cat '$panel/status' >/dev/null && [ \$(grep -c ^lcdfs /proc/mounts) = 2 ]"
        kill -$signal $!
        wait $! 2>/dev/null
    done
    systemctl start lcdfs
    check "the service takes over again" came_back taken-over
}

# QEMU has no converter or backpack, so these show that the sandbox lets the daemon reach each kind.
devices() {
    modprobe -a uinput evdev pwm_bcm2835 i2c_bcm2835
    perl finger.pl &
    mknod -m 660 /dev/spidev0.0 c 153 0
    chgrp spi /dev/spidev0.0
    soon test -e /dev/input/event0
    udevadm settle
    {
        cat lcdfs.toml
        echo 'touch = { chip = "evdev", device = "/dev/input/event0" }'
        echo 'backlight = { pwm = "pwmchip0", channel = 0 }'
        echo 'buttons = { ok = 17 }'
        printf '[display.i2c]\nmodel = "hd44780"\ni2c = {}\n'
        printf '[display.spi]\nmodel = "lc7981"\nrs = 25\ne = 4\ndata = [5, 6, 12, 13, 16, 19, 20, 21]\n'
        echo 'heal_every = 0'
        echo 'touch = { chip = "ads7846" }'
    } >$conffile
    systemctl restart lcdfs
    check "a touch comes through evdev" sh -c "timeout 30 grep -q -m1 '^32 48 down' '$panel/touch'"
    check "and PWM has waited for udev without a fault" not logged err pwm
    echo 50 >"$panel/backlight"
    check "PWM dims the backlight" soon grep -qx 92093 /sys/class/pwm/pwmchip0/pwm0/duty_cycle
    check "I2C gets as far as a transfer" soon grep -q 'last_error=.*0x27 on /dev/i2c-1' /mnt/i2c/status
    check "SPI gets as far as its driver" soon grep -q 'last_error=.*spidev0.0: No such device or address' /mnt/spi/status
    echo 0 1 0 1 0 0 >"$panel/calibration"
    check "calibration is stored" soon test -s /var/lib/lcdfs/panel.calibration
    kill $!
    cp lcdfs.toml $conffile
}

# As if the distribution had this rule, under this number, when the package was installed.
other_rule() {
    rm -f /etc/udev/rules.d/*-other.rules
    echo "ACTION==\"add\", SUBSYSTEM==\"gpio\", KERNEL==\"gpiochip*\", GROUP=\"$2\", MODE=\"0660\"" >"/etc/udev/rules.d/$1-other.rules"
    dpkg -i "$DEB" >/dev/null
    check "rule $1 keeps the chip for $2" [ "$(stat -c %G /dev/gpiochip0)" = "$2" ]
    check "and the service drives it" soon sh -c "echo $1 >$lcd/line1 && sync $lcd/line1"
}

other_systems() {
    other_rule 55 dialout
    other_rule 99 plugdev
    rm /etc/udev/rules.d/*-other.rules

    sed -i 's/heal_every = 0/heal_every = 9/' $conffile
    check "doctor says to restart after a change" sh -c 'lcdfs doctor | grep -q "PROBLEM.*systemctl restart"'
    cp lcdfs.toml $conffile
    systemctl stop lcdfs
    chgrp root /dev/gpiochip0
    check "doctor judges access as the service's user" sh -c 'lcdfs doctor | grep -q "PROBLEM.*lcdfs.* /dev/gpiochip0"'
    chgrp gpio /dev/gpiochip0

    RUNTIME_DIRECTORY=/tmp ./lcdfs-armhf run 2>/dev/null &
    check "the armhf program drives the panel" soon sh -c "test -e '$panel/status' && echo 32-bit >$lcd/line1"
    check "and decodes a picture" cp $lcd/screen.png "$panel/image"
    expect_panel armhf
    kill $! && wait $!
}

monitor_has() { grep -q "$2" "$lcd/pages/monitor-$1/text"; }

monitor() {
    systemctl restart lcdfs
    check "the monitor's unit starts" systemctl enable -q --now lcdfs-monitor@lcd
    check "and sees the processor through its sandbox" soon monitor_has system CPU
    check "and the name" soon monitor_has network renamed
    check "and the root filesystem" soon monitor_has disk '^/ '
    local process
    process=$(systemctl show --value -p MainPID lcdfs-monitor@lcd)
    check "it is not root" not grep -q '^Uid:.0' "/proc/$process/status"
    systemd-analyze security lcdfs-monitor@lcd | tail -n1
    check "its exposure is at most 2.0" sh -c 'systemd-analyze security --threshold=20 lcdfs-monitor@lcd >/dev/null'
    systemctl stop lcdfs && systemctl start lcdfs
    check "it finds the display again" soon monitor_has system CPU
    check "with no restart of its own" kill -0 "$process"

    echo 'MONITOR_OPTIONS="--pages overview,disk --seconds 7 --disks /=System"' >>/etc/default/lcdfs
    systemctl restart lcdfs-monitor@lcd
    check "it takes options from /etc/default/lcdfs" soon monitor_has disk '^System '
    check "all of them" soon grep -qx 7 $lcd/pages/monitor-overview/seconds
    check "and shows no other page" not test -e $lcd/pages/monitor-system
    check "the overview has the address" soon monitor_has overview 192.0.2.7
}

lcdproc() {
    check "the LCDproc unit is off by default" not systemctl -q is-active 'lcdfs-lcdproc@*'
    echo 'LCDPROC_OPTIONS="--listen 13667"' >>/etc/default/lcdfs
    systemctl start lcdfs-lcdproc@lcd
    check "it takes a client through its sandbox" soon bash -c ': </dev/tcp/127.0.0.1/13667'
    exec 5<>/dev/tcp/127.0.0.1/13667
    printf '%s\n' hello 'screen_add s' 'widget_add s w string' 'widget_set s w 1 1 {From a client}' >&5
    check "and shows its screen" soon sh -c "grep -qx 'From a client' $lcd/pages/lcdproc-*/line1"
    systemctl restart lcdfs
    check "again after the daemon's restart" soon sh -c "grep -qx 'From a client' $lcd/pages/lcdproc-*/line1"
    exec 5>&-
    systemd-analyze security lcdfs-lcdproc@lcd | tail -n1
    check "its exposure is at most 2.0" sh -c 'systemd-analyze security --threshold=20 lcdfs-lcdproc@lcd >/dev/null'
}

# Installs this earlier release afresh, uses it, and upgrades.
upgrade_from() {
    local release=$1 calibration has_monitor=no
    dpkg --purge lcdfs >/dev/null 2>&1
    dpkg -i "release-$release.deb" >/dev/null
    { cat lcdfs.toml && echo 'touch = { chip = "evdev", device = "/dev/input/event9" }'; } >$conffile
    systemctl restart lcdfs
    check "$release runs" [ "$(running_version)" = "lcdfs $release" ]
    write_a_screen
    echo 0 1 0 1 0 0 >"$panel/calibration"
    calibration=$(cat "$panel/calibration")
    if systemctl -q enable --now lcdfs-monitor@lcd 2>/dev/null; then has_monitor=yes; fi

    check "it is upgraded with no question" sh -c "dpkg -i $DEB >/dev/null"
    check "the new daemon runs" soon is_upgraded
    check "with the screens as they were" came_back "from-$release"
    check "and the calibration" [ "$(cat "$panel/calibration")" = "$calibration" ]
    [ $has_monitor = no ] || check "and the new dashboard" soon test -e $lcd/pages/monitor-overview
}

running_version() { "/proc/$(property MainPID)/exe" --version; }
is_upgraded() { [ "$(running_version)" = "lcdfs $(dpkg-deb --field "$DEB" Version)" ]; }

# This uses other wiring than the trace is replayed against, so it comes last.
first_day() {
    echo 0 >/sys/kernel/tracing/tracing_on
    dpkg --purge lcdfs >/dev/null
    check "a first install points to setup" sh -c "dpkg -i $DEB | grep -q 'sudo lcdfs setup'"
    check "setup changes nothing if its input ends" sh -c "! lcdfs setup </dev/null >/dev/null 2>&1 && ! grep -q '^model' $conffile"
    # The answers: the model, not on I2C, wired as shown, the picture is right, the dashboard, the group.
    check "setup leads from a fresh install to a display" sh -c \
        "printf '%s\\n' wh2004l-ct n y y y y | SUDO_USER=nobody lcdfs setup >'$OUT/setup.txt'"
    check "and to the dashboard" soon monitor_has overview CPU
    check "which is enabled" systemctl -q is-enabled lcdfs-monitor@lcd
    check "the user has joined the group" sh -c 'id -Gn nobody | grep -qw video'
    check "a second run that is cut short starts the service again" sh -c \
        "! printf '%s\\n' n y y | lcdfs setup wh2004l-ct >/dev/null 2>&1 && test -e $lcd/line1"
}

after_reboot() {
    check "it has started at boot" is SubState/NRestarts running/0
    check "and greets" grep -qx pi-vm $lcd/line1
    check "the monitor has come up at boot" soon grep -q '^monitor-' $lcd/page
    systemctl stop lcdfs-monitor@lcd
    check "and leaves no page when stopped" soon grep -qx main $lcd/page
    systemctl restart lcdfs
    expect_panel rebooted

    systemctl start lcdfs-monitor@lcd
    dpkg --purge lcdfs >/dev/null
    check "a purge stops the monitor" not systemctl -q is-active lcdfs-monitor@lcd
    check "and leaves no mount" mounted 0
    check "and no state" sh -c "! ls -d $lcd '$panel' /etc/lcdfs /etc/default/lcdfs /var/lib/lcdfs /run/lcdfs /etc/systemd/system/*/lcdfs* 2>/dev/null | grep ."
}

if [ "$BOOT" = 1 ]; then
    fresh_install
    first_use
    pictures
    life_cycle
    other_systems
    devices
    monitor
    lcdproc
    [ $failed = 1 ] || touch "$OUT/reboot"
else
    after_reboot
    for package in release-*.deb; do
        package=${package#release-}
        upgrade_from "${package%.deb}"
    done
    first_day
fi
exit $failed
