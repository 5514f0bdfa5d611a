#!/bin/sh
# Writes each file that is named as an initialiser for console.c: its name, bytes and length.
set -eu
for file; do
    printf '{ "%s", (const unsigned char[]){\n' "${file##*/}"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    printf '}, %d },\n' "$(wc -c <"$file")"
done
