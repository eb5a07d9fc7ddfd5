# Makes a touch panel with uinput, and taps it at 1040, 3100 once a second.
use strict;
use warnings;

my ($EV_SYN, $EV_KEY, $EV_ABS, $BTN_TOUCH) = (0, 1, 3, 0x14a);
my ($UI_SET_EVBIT, $UI_SET_KEYBIT, $UI_SET_ABSBIT, $UI_DEV_CREATE) = (0x40045564, 0x40045565, 0x40045567, 0x5501);

open my $device, '+<', '/dev/uinput' or die "uinput: $!";
ioctl $device, $UI_SET_EVBIT, 0 + $_ or die "$!" for $EV_KEY, $EV_ABS;
ioctl $device, $UI_SET_KEYBIT, $BTN_TOUCH or die "$!";
ioctl $device, $UI_SET_ABSBIT, 0 + $_ or die "$!" for 0, 1;
syswrite $device, pack('Z80 S4 L l256', 'finger', 0, 0, 0, 0, 0, 4095, 4095) or die "$!";
ioctl $device, $UI_DEV_CREATE, 0 or die "$!";

sub report { syswrite $device, join '', map { pack 'x16 S S l', @$_ } @_, [ $EV_SYN, 0, 0 ] }

while (1) {
    report [ $EV_KEY, $BTN_TOUCH, 1 ], [ $EV_ABS, 0, 1040 ], [ $EV_ABS, 1, 3100 ];
    select undef, undef, undef, 0.5;
    report [ $EV_KEY, $BTN_TOUCH, 0 ];
    select undef, undef, undef, 0.5;
}
