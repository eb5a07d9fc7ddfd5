# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_lcdfs_global_optspecs
    string join \n h/help V/version
end

function __fish_lcdfs_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_lcdfs_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_lcdfs_using_subcommand
    set -l cmd (__fish_lcdfs_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c lcdfs -n "__fish_lcdfs_needs_command" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -s V -l version -d 'Print version'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "setup" -d 'Find a display\'s settings by asking what it shows, and start it'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "run" -d 'Run the daemon in the foreground'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "demo" -d 'Mount a simulated module and draw it in the terminal'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "models" -d 'List the supported models and boards'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "example" -d 'Print a working configuration for a model or a board'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "check" -d 'Validate the configuration and print the wiring, without driving any pin'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "doctor" -d 'Explain why a display is blank or wrong'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "calibrate" -d 'Calibrate the touch panel of a mounted display'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "monitor" -d 'Show this machine\'s load, addresses, disks and time on a mounted display'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "menu" -d 'Show a menu on a mounted display, and print the item that is chosen'
complete -c lcdfs -n "__fish_lcdfs_needs_command" -f -a "lcdproc" -d 'Serve LCDproc\'s clients on a mounted display'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand setup" -l config -d 'Write this file instead of the service\'s, and do not start the service' -r -F
complete -c lcdfs -n "__fish_lcdfs_using_subcommand setup" -l yes -d 'Ask nothing, and take every answer to be yes'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand setup" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand run" -l config -d 'The configuration file' -r -F
complete -c lcdfs -n "__fish_lcdfs_using_subcommand run" -l simulate -d 'Drive simulated modules instead of the hardware'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand run" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand demo" -l mount -d 'Where to mount it' -r -f -a "(__fish_complete_directories)"
complete -c lcdfs -n "__fish_lcdfs_using_subcommand demo" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand models" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand example" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand check" -l config -d 'The configuration file' -r -F
complete -c lcdfs -n "__fish_lcdfs_using_subcommand check" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand doctor" -l config -d 'The configuration file' -r -F
complete -c lcdfs -n "__fish_lcdfs_using_subcommand doctor" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand calibrate" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand monitor" -l pages -d 'The pages to show, in this order' -r -f -a "overview\t''
system\t''
network\t''
disk\t''
clock\t''
warnings\t''"
complete -c lcdfs -n "__fish_lcdfs_using_subcommand monitor" -l seconds -d 'How long each page shows' -r
complete -c lcdfs -n "__fish_lcdfs_using_subcommand monitor" -l priority -d 'The pages\' priority, from 0 to 9; what you write to the display has 5' -r
complete -c lcdfs -n "__fish_lcdfs_using_subcommand monitor" -l disks -d 'The mount points to show, each with an optional name, as in /,/srv/a=Photos' -r
complete -c lcdfs -n "__fish_lcdfs_using_subcommand monitor" -l interfaces -d 'The network interfaces to show; the first with an address gives the main one' -r
complete -c lcdfs -n "__fish_lcdfs_using_subcommand monitor" -l fahrenheit -d 'Show temperatures in degrees Fahrenheit'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand monitor" -l 12h -d 'Show the time with AM and PM'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand monitor" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand menu" -l title -d 'A line to show above the items' -r
complete -c lcdfs -n "__fish_lcdfs_using_subcommand menu" -l timeout -d 'Give up after this many seconds without input' -r
complete -c lcdfs -n "__fish_lcdfs_using_subcommand menu" -s h -l help -d 'Print help'
complete -c lcdfs -n "__fish_lcdfs_using_subcommand lcdproc" -l listen -d 'The address, the port, or both, to listen on' -r
complete -c lcdfs -n "__fish_lcdfs_using_subcommand lcdproc" -l font -d 'The font for the clients\' screens on a graphic display [default: the display\'s]' -r
complete -c lcdfs -n "__fish_lcdfs_using_subcommand lcdproc" -l encoding -d 'The encoding of text that is not UTF-8 [default: Latin-1]' -r
complete -c lcdfs -n "__fish_lcdfs_using_subcommand lcdproc" -s h -l help -d 'Print help'
