"""measure.py PROGRAM: prints the tables of docs/performance.md that need the wall clock."""

import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

PROGRAM = sys.argv[1]
PEER = [sys.executable, str(Path(__file__).with_name("peer.py"))]
# Each job goes back and forth between two screens.
CHARACTERS = [("a" * 80, "b" * 80), ("a" * 80, "a" * 47 + "b" + "a" * 32)]
PIXELS = [("a" * 1024, "b" * 1024), ("a" * 1024, "b" + "a" * 1023)]
WATCH_SECONDS = 42
MODELS_AT_REST = [
    "wh2004l-ct",
    "adafruit-lcd-plate",
    "ssd1306",
    "ssd1322",
    "st7920",
    "wdg0151",
    "wg16080a",
]

Process = subprocess.Popen[bytes]
Show = Callable[[str], object]


@contextmanager
def running(*command: str | Path, home: str = "/") -> Iterator[Process]:
    folders = {"STATE_DIRECTORY": home, "RUNTIME_DIRECTORY": home}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, 0, None, pipe, pipe, pipe, env=os.environ | folders) as process:
        try:
            yield process
        finally:
            process.terminate()


def last_word_logged(process: Process) -> str:
    assert process.stderr
    return process.stderr.readline().decode().split()[-1]


@contextmanager
def display(model: str, heal_every: int) -> Iterator[tuple[Process, Path]]:
    with tempfile.TemporaryDirectory() as home:
        mount, config = Path(home, "lcd"), Path(home, "lcdfs.toml")
        example = subprocess.check_output([PROGRAM, "example", model], text=True)
        config.write_text(f'{example}mount = "{mount}"\nheal_every = {heal_every}\n')
        with running(PROGRAM, "run", "--simulate", "--config", config, home=home) as daemon:
            while last_word_logged(daemon) != str(mount):
                pass
            write(mount / "text", "")
            yield daemon, mount


def write(path: Path, text: str) -> None:
    path.write_text(text)
    sync(path)


def sync(path: Path) -> None:
    with path.open() as file:
        os.fsync(file)


def median_ms(show: Show, screens: tuple[str, str], runs: int = 21) -> str:
    times = [0.0]
    for run in range(runs + 1):
        # Longer than the last job, for which lcdfs rests under a flood.
        time.sleep(0.05 + times[-1] / 1000)
        start = time.perf_counter()
        show(screens[run % 2])
        times.append((time.perf_counter() - start) * 1000)
    return f"{statistics.median(times[2:]):.1f}"


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def race(model: str, file: str, jobs: list[tuple[str, str]], peers: list[str]) -> None:
    with display(model, heal_every=0) as (_, mount):

        def from_a_shell(text: str) -> None:
            subprocess.run(["sh", "-c", f'printf {text} > "$0"', mount / file], check=True)
            sync(mount / file)

        times = [median_ms(lambda text: write(mount / file, text), job) for job in jobs]
        row(model, "lcdfs", *times, median_ms(from_a_shell, jobs[0], 5))
    for peer in peers:
        with running(*PEER, peer) as process:

            def show(text: str) -> None:
                assert process.stdin and process.stdout
                process.stdin.write(f"{text}\n".encode())
                assert process.stdout.readline(), f"{peer} has failed"

            def once(text: str) -> None:
                subprocess.check_output([*PEER, peer], input=text, text=True)

            row(model, peer, *(median_ms(show, job) for job in jobs), median_ms(once, jobs[0], 5))


def lcdproc() -> None:
    with display("wh2004l-ct", heal_every=0) as (_, mount):
        with running(PROGRAM, "lcdproc", mount, "--listen", "0") as server:
            host, port = last_word_logged(server).split(":")
            client = socket.create_connection((host, int(port))).makefile("rwb", 0)
            client.write(b"hello\nscreen_add s\nwidget_add s w string\n")

            def show(text: str) -> None:
                client.write(f"widget_set s w 1 1 {text}\nnoop\n".encode())
                while client.readline() != b"noop complete\n":
                    pass
                sync(mount / "status")

            print(f"\nAn LCDproc client's change shows in {median_ms(show, ('1', '2'))} ms.")


def share_of_a_core(*processes: Process) -> str:
    def seconds() -> float:
        # The clock of all of a process's threads, as clock_getcpuclockid gives it.
        return sum(time.clock_gettime(~process.pid << 3 | 2) for process in processes)

    before = seconds()
    time.sleep(WATCH_SECONDS)
    return f"{(seconds() - before) / WATCH_SECONDS:.2%}".replace("%", " %")


def mib(process: Process, field: str) -> str:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return f"{int(status.split(field + ':')[1].split()[0]) / 1024:.1f}"


def load(model: str) -> list[str]:
    with display(model, heal_every=10) as (daemon, mount):
        cells = [model, share_of_a_core(daemon)]
        daemon_mib = mib(daemon, "VmHWM")
        for options in (("--pages", "overview"), ()):
            with running(PROGRAM, "monitor", mount, *options) as monitor:
                time.sleep(1)
                cells.append(share_of_a_core(daemon, monitor))
                monitor_mib = mib(monitor, "RssAnon")
        return [*cells, daemon_mib, monitor_mib]


row("Model", "Program", "Whole screen, ms", "One byte, ms", "From a new process, ms")
print("|---|---|--:|--:|--:|")
race("wh2004l-ct", "text", CHARACTERS, ["luma.lcd", "RPLCD"])
race("ssd1306", "fb", PIXELS, ["luma.oled"])
lcdproc()
print()
row("Model", "Idle", "Overview alone", "Whole dashboard", "Daemon, MiB", "Dashboard, MiB")
print("|---|--:|--:|--:|--:|--:|")
# The models are watched side by side, since together they leave the machine almost idle.
with ThreadPoolExecutor(len(MODELS_AT_REST)) as pool:
    for cells in pool.map(load, MODELS_AT_REST):
        row(*cells)
