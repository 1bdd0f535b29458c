# Sourced: a new Wine prefix in $work, with its drive C: at $drive. End it with `wineserver -k`.
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree=;mshtml=' LC_ALL=C.UTF-8
mkdir "$WINEPREFIX" && wineserver -p && wineboot --init >/dev/null 2>&1
drive=$WINEPREFIX/drive_c
[[ -e $drive/windows/system32/bcryptprimitives.dll ]] ||
    x86_64-w64-mingw32-gcc -shared -o "$drive/windows/system32/bcryptprimitives.dll" "$project/.ci/windows/prng.c" -ladvapi32
