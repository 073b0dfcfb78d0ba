#include "identity.h"

#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

enum { VALUE_SIZE = 32, MAX_DIGITS = 9 };

static const struct field {
    const char *mark, *key;
    enum { VERSION_TEXT, VERSION_NUMBER, SETTING } kind;
} fields[] = {
    {" HW-", "hardware_version", VERSION_TEXT},
    {" FW-", "firmware_headset_version", VERSION_TEXT},
    {" BL-", "firmware_bootloader_version", VERSION_TEXT},
    {" FW_TYPE-", "firmware_type", VERSION_TEXT},
    {" FW_BUILD-", "build_number", VERSION_NUMBER},
    {" PROTO-", "protocol_version", VERSION_NUMBER},
    {"bluetooth_mac:", "mac_addr", SETTING},
    {"serialNumber:", "serial_number", SETTING},
};

static void read_field(struct unit *unit, const struct field *field, const char *text)
{
    char value[VALUE_SIZE];
    text += strspn(text, " ");
    const size_t length = strcspn(text, " ");
    if (length == 0 || !text_copy_part(value, sizeof value, text, length))
        return;
    if (field->kind != VERSION_NUMBER)
        unit_set_text(unit, field->key, value);
    else if (length <= MAX_DIGITS && strspn(value, "0123456789") == length)
        unit_set_number(unit, field->key, (double)strtol(value, NULL, 10));
}

int muse_read_version(struct unit *unit, const char *line)
{
    if (!strstr(line, "MUSE "))
        return 0;
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        const char *mark = strstr(line, fields[i].mark);
        if (mark && fields[i].kind != SETTING)
            read_field(unit, &fields[i], mark + strlen(fields[i].mark));
    }
    const cJSON *protocol = unit_fact(unit, "protocol_version");
    return protocol ? protocol->valueint : 0;
}

void muse_read_setting(struct unit *unit, const char *line)
{
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        const char *value = text_after(line, fields[i].mark);
        if (value && fields[i].kind == SETTING)
            read_field(unit, &fields[i], value);
    }
}

void muse_forget_identity(struct unit *unit)
{
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        unit_drop_fact(unit, fields[i].key);
}
