#!/usr/bin/env bash
# The figures of docs/performance.md. Usage: benches/compare.sh [speed] [size] [nights] [pages] [frames] [growth] [months] [limits] [fetch] [meters]
# Needs hyperfine, xmllint, GNU time, sshd, Python with lxml, pandas and duckdb, and 4 GB of free disk.
# `frames` also needs polars, and `pip install ./python`.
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
    hyperfine -N --warmup 1 --runs "${runs:-10}" --style none --export-csv times "$@" >said 2>&1 || { cat said && exit 1; }
    awk -F, 'NR > 1 { printf "%8.4f s  %s\n", $4, $1 }' times
}

# shaped FOLDER SHAPE FLAGS...: a TOE03, the same as CSV, and books that agree with it in order of time.
shaped() {
    flextoe generate -q --out "$1" --month 2025-10 --type TOE03 --shape "${@:2}"
    flextoe convert -q "$1" -o "$1-hub.csv"
    python3 "$project/benches/duckdb_peer.py" books "$1-hub.csv" "$1-books.csv"
}

speed() {
    for shape in short typical dense; do
        shaped $shape $shape && sync && stat -c "$shape: %s bytes" $shape/*
        runs=7 median "xmllint --stream --noout $(echo $shape/*)" "flextoe -q validate $shape" "flextoe -q convert $shape" \
            "flextoe -q convert $shape -o rows.parquet" \
            "python3 $project/benches/duckdb_peer.py join $shape-hub.csv $shape-books.csv" \
            "flextoe -q reconcile $shape --against $shape-books.csv"
        runs=3 median --prepare 'rm -rf out' -n 'first run' "flextoe -q run $shape --out out"
        runs=7 median -n 'unchanged run' "flextoe -q run $shape --out out"
        measure 'lxml and pandas' python3 "$project/benches/baseline.py" $shape/* baseline.csv
        rm -r out
        for job in validate 'convert --format csv' "reconcile --against $shape-books.csv" 'run --out out'; do
            measure "    $job" sh -c "exec flextoe $job $shape >/dev/null"
        done
        rm -r $shape* out baseline.csv rows.parquet
    done
}

size() {
    for pair in short:50000 typical:10000 dense:400; do
        shape=${pair%:*} full=${pair#*:}
        shaped tenth "$shape" --access-points $((full / 10)) && shaped whole "$shape" && sync
        for job in validate convert 'reconcile --against SIZE-books.csv'; do
            for size in tenth whole; do
                runs=7 median -n "$shape $size: ${job%% *}" "flextoe -q ${job/SIZE/$size} $size"
                measure '    memory' sh -c "exec flextoe ${job/SIZE/$size} $size >/dev/null"
            done
        done
        rm -r tenth* whole*
    done
}

nights() { python3 "$project/benches/nights.py" "$(command -v flextoe)"; }
pages() { python3 "$project/benches/pages.py" "$(command -v flextoe)"; }
frames() { python3 "$project/benches/frames.py" "$(command -v flextoe)"; }

growth() { python3 "$project/benches/growth.py" "$(command -v flextoe)"; }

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

for part in ${*:-speed size nights pages frames growth months limits fetch meters}; do
    echo "== $part" && "$part"
done
