"""peer.py NAME: shows each line of input with that library, and then prints an empty line.

Its GPIO calls do nothing and cost nothing. Its I2C takes as long as a bus of 400 kHz.
"""

import sys
import time
from collections.abc import Callable, Sized
from types import SimpleNamespace

RS, E, DATA = 25, 24, [23, 17, 27, 22]


def nothing(*_arguments: object, **_options: object) -> None:
    pass


def i2c_rdwr(message: Sized) -> None:
    time.sleep((1 + len(message)) * 9 / 400_000)


def write_i2c_block_data(_address: int, register: int, data: list[int]) -> None:
    i2c_rdwr([register, *data])


def rplcd() -> Callable[[str], None]:
    from RPLCD.gpio import CharLCD

    lcd = CharLCD(numbering_mode=11, pin_rs=RS, pin_rw=None, pin_e=E, pins_data=DATA)

    def show(text: str) -> None:
        lcd.cursor_pos = (0, 0)
        lcd.write_string(text)

    return show


def luma_lcd() -> Callable[[str], None]:
    from luma.core.interface.parallel import bitbang_6800
    from luma.lcd.device import hd44780

    lcd = hd44780(bitbang_6800(RS=RS, E=E, PINS=DATA), width=20, height=4)
    lcd.persist = True

    def show(text: str) -> None:
        lcd.text = "\n".join(text[start : start + 20] for start in range(0, 80, 20))

    return show


def luma_oled() -> Callable[[str], None]:
    import smbus2
    from luma.core.interface.serial import i2c
    from luma.oled.device import ssd1306
    from PIL import Image

    bus = SimpleNamespace(i2c_rdwr=i2c_rdwr, write_i2c_block_data=write_i2c_block_data, close=nothing)
    smbus2.SMBus = lambda _port: bus
    oled = ssd1306(i2c())

    def show(frame: str) -> None:
        oled.display(Image.frombytes("1", (128, 64), frame.encode()))

    return show


calls = dict.fromkeys(["setmode", "setwarnings", "setup", "output", "cleanup"], nothing)
gpio = SimpleNamespace(BCM=11, BOARD=10, OUT=0, LOW=0, HIGH=1, **calls)
sys.modules.update({"RPi": SimpleNamespace(GPIO=gpio), "RPi.GPIO": gpio})  # type: ignore[dict-item]

show = {"RPLCD": rplcd, "luma.lcd": luma_lcd, "luma.oled": luma_oled}[sys.argv[1]]()
for line in sys.stdin:
    show(line.rstrip("\n"))
    print(flush=True)
