#!/bin/sh
# Writes the files that are named as the array of console_files.h.
set -eu
echo '#include "console_files.h"'
echo 'const struct console_file console_files[] = {'
for file; do
    printf '{ "%s", (const unsigned char[]){\n' "${file##*/}"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    printf '}, %d },\n' "$(wc -c <"$file")"
done
echo '{ 0 } };'
