#!/usr/bin/env bash
# Makes the fixtures in this folder. They are never made again with a later release.
# Usage: make.sh PEERPRICE, the binary of commit 1671311
set -euo pipefail
peerprice=$1
cd "$(dirname "$0")"

"$peerprice" run binary.toml --set rounds=12 --labels labels.csv --out labelled
rm -r labelled

while read -r name command; do
    "$peerprice" $command --out "$name"
done < commands.txt

# A folder in the way of summary.json's partial file stops a command once all is played. Keeping
# one line of its journal then leaves what a kill after the first replication would.
for name in run sweep; do
    folder=$name-interrupted
    mkdir -p "$folder/.summary.json.partial"
    "$peerprice" $(sed -n "s/^$name //p" commands.txt) --threads 1 --out "$folder" || [ $? = 1 ]
    rm -rf "$folder"/{.summary.json.partial,figures,*.csv,report.html}
    sed -i '2,$d' "$folder/journal.log"
done

for shard in 0 1; do
    "$peerprice" $(sed -n 's/^sweep //p' commands.txt) --shard $shard/2 --out shards/$shard
done

# Nothing reads a report, and it is most of a folder's size. One folder keeps its figures.
find . \( -name .lock -o -name report.html \) -delete
rm -rf {run,compare,evolve,sweep,trace,audit}/figures
