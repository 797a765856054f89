/* Windows.UI.ViewManagement.UISettings, which Wine 8 lacks. Qt asks it only for the accent colour.
 *
 * The factory and the instance each have one method of interest, which follows IInspectable's six.
 */
#include <windows.h>

typedef struct {
    BYTE alpha, red, green, blue;
} Colour;

static HRESULT WINAPI query_interface(void *self, REFIID wanted, void **found)
{
    *found = self;
    return S_OK;
}

static ULONG WINAPI keep_alive(void *self) { return 1; }

static HRESULT WINAPI get_colour(void *self, int kind, Colour *colour)
{
    *colour = (Colour){255, 0, 120, 215};
    return S_OK;
}

static void *settings_methods[] = {query_interface, keep_alive, keep_alive, [6] = get_colour};
static void *settings = settings_methods;

static HRESULT WINAPI activate(void *self, void **instance)
{
    *instance = &settings;
    return S_OK;
}

static void *factory_methods[] = {query_interface, keep_alive, keep_alive, [6] = activate};
static void *factory = factory_methods;

__declspec(dllexport) HRESULT WINAPI DllGetActivationFactory(void *name, void **found)
{
    *found = &factory;
    return S_OK;
}
