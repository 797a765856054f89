/* Both programs of the Windows copy: "QFA Workbench.exe" (WINDOWED) and qfa.exe.
 *
 * Python runs inside this process, so the taskbar and Task Manager show the product's name and
 * icon. Workers are this program again, so those of the window get no console.
 */
#include <windows.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

#define LONGEST_PATH 32768
#define UNCAUGHT_EXCEPTION 1

typedef int (*PythonMain)(int, wchar_t **);

static int fail(const wchar_t *message)
{
#ifdef WINDOWED
    MessageBoxW(NULL, message, L"QFA Workbench", MB_ICONERROR);
#else
    fwprintf(stderr, L"qfa: %ls\n", message);
#endif
    return 1;
}

static PythonMain load_python(void)
{
    static wchar_t path[LONGEST_PATH + MAX_PATH];
    if (!GetModuleFileNameW(NULL, path, LONGEST_PATH))
        return NULL;
    wcscpy(wcsrchr(path, L'\\'), L"\\runtime");
    AddDllDirectory(path);
    wcscat(path, L"\\" PYTHON_DLL);
    HMODULE python = LoadLibraryExW(path, NULL, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    return python ? (PythonMain)(void *)GetProcAddress(python, "Py_Main") : NULL;
}

static int run_product(PythonMain python_main, int argc, wchar_t **argv)
{
    /* -B: nothing is ever written to the install folder. */
    wchar_t *start[] = {argv[0], L"-B", L"-m", L"qfa_entry"};
    int count = ARRAYSIZE(start) + argc - 1;
    wchar_t **arguments = calloc(count + 1, sizeof *arguments);
    if (!arguments)
        return fail(L"There is not enough memory. Close other programs and try again.");
    memcpy(arguments, start, sizeof start);
    memcpy(arguments + ARRAYSIZE(start), argv + 1, (argc - 1) * sizeof *argv);
    return python_main(count, arguments);
}

int wmain(int argc, wchar_t **argv)
{
    /* Other software sets these to its own Qt's plugins. */
    SetEnvironmentVariableW(L"QT_PLUGIN_PATH", NULL);
    SetEnvironmentVariableW(L"QT_QPA_PLATFORM_PLUGIN_PATH", NULL);

    PythonMain python_main = load_python();
    if (!python_main)
        return fail(L"The folder \"runtime\" beside this program is missing or damaged. "
                    L"If you downloaded the zip file, extract all of it first. "
                    L"Otherwise install QFA Workbench again.");
    if (wcscmp(argv[argc - 1], L"--multiprocessing-fork") == 0)
        return python_main(argc, argv);

    int status = run_product(python_main, argc, argv);
#ifdef WINDOWED
    if (status == UNCAUGHT_EXCEPTION)
        fail(L"QFA Workbench could not open its window. Install it again. If that does not "
             L"help, the details are in %LOCALAPPDATA%\\QFA Workbench\\errors.log.");
#endif
    return status;
}
