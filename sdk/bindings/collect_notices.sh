#!/usr/bin/env bash
# collect_notices.sh PACKAGE NOTICES
# Copies into NOTICES the copyright file of each Debian package whose library a binary below PACKAGE
# needs, and the licences that those refer to, and lists the source packages.
set -euo pipefail
package_folder=$1
notices=$2

mkdir -p "$notices"
find "$package_folder" -name '*.so*' -type f -exec ldd {} + |
  awk '$2 == "=>" && $3 ~ /^\/(usr\/)?lib/ { print $3 }' | sort -u |
  while read -r library; do
    # dpkg knows a library under /usr/lib or under /lib, whichever its package says.
    library=$(realpath "$library")
    { dpkg-query --search "$library" || dpkg-query --search "${library#/usr}"; } 2>/dev/null
  done | cut -d : -f 1 | sort -u |
  while read -r package; do
    cp "/usr/share/doc/$package/copyright" "$notices/$package.txt"
    dpkg-query --show --showformat '${source:Package} ${source:Version}\n' "$package"
  done | sort -u >"$notices/sources.txt"

for licence in /usr/share/common-licenses/*; do
  if grep -qrF "$licence" "$notices"; then
    cp "$licence" "$notices"
  fi
done
