#!/usr/bin/env bash
# The figures of docs/performance.md. Usage: benches/compare.sh [speed] [size] [months] [limits] [fetch] [meters]
# Needs hyperfine, xmllint, GNU time, sshd, Python with lxml and pandas, and 8 GB of free disk.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
# BIN_DIR names the folder of a flextoe that is built already.
[[ ${BIN_DIR:-} ]] || cargo build --release --quiet --manifest-path "$project/Cargo.toml"
PATH=${BIN_DIR:-$project/target/release}:$PATH
source "$project/.ci/sshd.sh"
cd "$work"

points() { flextoe generate -q --out "$1" --month 2025-10 --type TOE03 --dense --access-points "$2"; }
# measure LABEL COMMAND...: the median of $runs runs (one by default), with its peak memory.
measure() {
    rm -f took
    for _ in $(seq "${runs:-1}"); do /usr/bin/time -q -a -o took -f '%e s  %M KB  exit %x' "${@:2}" >said 2>&1 || true; done
    printf '%-40s %s\n' "$1" "$(sort -n took | sed -n "$(((${runs:-1} + 1) / 2))p")"
}
# median COMMAND...: each command's median time.
median() {
    hyperfine -N --warmup 1 --runs "${runs:-10}" --style none --export-csv times "$@" >/dev/null 2>&1
    awk -F, 'NR > 1 { printf "%8.4f s  %s\n", $4, $1 }' times
}

speed() {
    points one 400 && mv one/*.xml big.xml && stat -c '%s bytes' big.xml
    median 'wc -l big.xml' 'xmllint --stream --noout big.xml' 'flextoe -q validate big.xml' 'flextoe -q summary big.xml' \
        'flextoe -q convert big.xml' 'flextoe -q convert big.xml -o out.csv' 'flextoe -q convert big.xml -o out.parquet'
    measure 'lxml and pandas' python3 "$project/benches/baseline.py" big.xml baseline.csv
    flextoe generate -q --out year --month 2025-01..2025-12 --type TOE03 --dense --access-points 40
    median 'env RAYON_NUM_THREADS=1 flextoe -q validate year' 'flextoe -q validate year'
    cp "$project"/samples/market/2025-10/TOE02*129* small.xml
    runs=100 median 'flextoe -q summary small.xml'
    rm -r big.xml out.* baseline.csv year
}

size() {
    points 400 400 && points 4000 4000 && sync
    for job in validate summary convert 'convert --format parquet'; do
        # The two sizes take turns, so that a machine whose speed drifts treats them alike.
        for _ in {1..11}; do
            for count in 400 4000; do runs=1 median "flextoe -q $job $count" >>"$count.times"; done
        done
        for count in 400 4000; do
            sort -n "$count.times" | sed -n 6p && rm "$count.times"
            measure '    memory' sh -c "exec flextoe $job $count >/dev/null"
        done
    done
    rm -r 400 4000
    flextoe generate -q --out many --month 2025-10 --type TOE03 --access-points 10000 --activations 30
    printf '[[contract]]\nfixed = 1\n' >contracts.toml
    measure '10000 points: report' flextoe report many --contracts contracts.toml -o report.html && stat -c '%s bytes' report.html
}

months() {
    for range in 2025-01..2025-12 2016-01..2025-12; do
        flextoe generate -q --out months --month $range --type TOE01,TOE02,TOE04 --suppliers 3 --fsps 3 --dense
        flextoe convert -q months --type TOE02 -o books.csv && sync
        runs=7 measure "$range: between files" flextoe reconcile months
        measure "$range: against books" flextoe reconcile months --type TOE02 --against books.csv
        rm -r months books.csv
    done
}

limits() {
    local small=$project/tests/fixtures/small.xml
    capped() { measure "$1" bash -c 'ulimit -v 262144; exec flextoe validate hostile.xml' && grep -om1 '^error\[[a-z-]*]' said; }
    fill() { head -c "$1" /dev/zero | tr '\0' "$2"; }
    python3 -c "print('<a>' * 10**6)" >hostile.xml && capped 'a million levels'
    { printf '<a>' && fill 1G x; } >hostile.xml && capped 'a text of 1 GB'
    { printf '<a><!--' && fill 1G x; } >hostile.xml && capped 'a comment of 1 GB'
    python3 -c "print('<a', *(f'a{n}=\"\"' for n in range(10**6)), '/>')" >hostile.xml && capped 'a million attributes'
    sed 's/Counter>2/Counter>9000000000/' "$small" >hostile.xml && capped 'a counter of billions'
    sed 's/2025-11-01/2099-11-01/' "$small" >hostile.xml && capped 'a period of 74 years'
    python3 -c "print(open('$small').read().replace('<Observation>', '<Observation/>' * 10**6 + '<Observation>'))" >hostile.xml
    capped 'a million empty observations'
    python3 -c "print('<a>' + '<!-- -->' * 2**27)" | gzip >hostile.xml && capped 'gzip that expands to 1 GB'
}

fetch() {
    points remote 373 && touch -d '1 hour ago' remote/* && stat -c '%s bytes' remote/*
    ssh-keygen -q -t ed25519 -N '' -f key && cp key.pub authorized_keys
    echo "[127.0.0.1]:$port $(<host_ed25519.pub)" >hosts
    median --prepare 'rm -rf archive' \
        -n sftp "sftp -q -F none -i key -P $port -o UserKnownHostsFile=hosts $user@127.0.0.1:$(echo "$work"/remote/*) archive" \
        -n 'flextoe fetch' "flextoe fetch --archive archive --host 127.0.0.1 --port $port --user $user --identity key --known-hosts hosts --remote-dir $work/remote" \
        -n 'flextoe validate' 'flextoe validate remote'
}

meters() {
    for count in 10 100; do python3 "$project/benches/meters.py" "$(command -v flextoe)" $count; done
}

for part in ${*:-speed size months limits fetch meters}; do
    echo "== $part" && "$part"
done
