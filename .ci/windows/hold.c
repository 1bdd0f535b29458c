/* Holds a file open as Excel does, until standard input ends. Usage: hold.exe FILE */
#include <stdio.h>
#include <windows.h>

int wmain(int count, wchar_t **arguments) {
    DWORD access = GENERIC_READ | GENERIC_WRITE;
    if (count != 2 || CreateFileW(arguments[1], access, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL) == INVALID_HANDLE_VALUE)
        return 1;
    puts("held");
    fflush(stdout);
    getchar();
    return 0;
}
