#include "wish.h"

#include "biosc/profile.h"
#include "biosc/strict_json.h"
#include "biosc/text.h"

#include <string.h>

static bool read_command(const cJSON *json, struct wish *wish, struct error *error)
{
    const char *command = "", *address = "";
    int choice;
    if (!json_get_text(json, "COMMAND", 32, &command, error) ||
        !parse_choice(command, "COMMAND", "LISTEN|IGNORE", &choice, error) ||
        !json_get_text(json, "DATA", PATTERN_SIZE - 1, &address, error) ||
        !check_address(address, "DATA", PATTERN_SIZE - 1, error))
        return false;
    *wish = (struct wish){.listen = choice == 0};
    return text_copy(wish->address, sizeof wish->address, address);
}

bool wish_parse(const uint8_t *text, size_t size, struct wish *wish, struct error *error)
{
    if (memchr(text, '\0', size))
        return fail(error, "the text has a zero byte (send OSC in a binary frame)");
    cJSON *json = json_read((const char *)text, error);
    const bool sound = json && read_command(json, wish, error);
    cJSON_Delete(json);

    return sound;
}

bool wish_apply(const struct wish *wish, struct filter *addresses, struct error *error)
{
    int at = 0;
    while (at < addresses->count && strcmp(addresses->patterns[at], wish->address) != 0)
        at++;
    if (at < addresses->count) {
        if (!wish->listen)
            memmove(addresses->patterns[at], addresses->patterns[--addresses->count], PATTERN_SIZE);
        return true;
    }
    if (!wish->listen)
        return true;
    if (addresses->count == FILTER_MAX_PATTERNS)
        return fail(error, "more than %d addresses (IGNORE some, or open another WebSocket)",
                    FILTER_MAX_PATTERNS);
    return filter_add(addresses, wish->address, strlen(wish->address), error);
}
