/* Windows has this library and Wine 8 does not. Code written in Rust takes random bytes from it. */
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *buffer, SIZE_T size)
{
    return RtlGenRandom(buffer, size);
}
