#!/bin/bash
# The functions that the shell scripts in scripts.txt use.
set +e
export LC_ALL=C

# show FILE...: prints each file on one line, with a bar for each newline.
show() {
    for file; do
        printf '%s: %s\n' "$file" "$(tr '\n' '|' <"$file")"
    done
}

# sum FILE: prints the file's checksum and length.
sum() { cksum <"$1"; }

# try COMMANDS: prints "ok", or the system's words for the error without those of the tool.
try() {
    local errors
    if errors=$(eval "$1" 2>&1 >/dev/null); then
        echo ok
    else
        echo "failed: $(sed -n '1s/.*: //p' <<<"$errors")"
    fi
}

# soon COMMAND...: repeats the command until it succeeds, for at most 20 s.
soon() {
    local deadline=$((SECONDS + 20))
    until "$@"; do
        [ $SECONDS -lt $deadline ] || { echo "never: $*" && return 1; }
        sleep 0.01
    done
}

# bytes COUNT OCTAL: prints that many bytes of one value.
bytes() { head -c "$1" /dev/zero | tr '\0' "\\$2"; }
