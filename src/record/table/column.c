#include "column.h"

#include "biosc/text.h"

#include <string.h>

/* Lists are words between bars. */
static const struct meaning {
    const char *words;
    enum column_role role;
    double scale;
} units[] = {
    {"nV", COLUMN_SIGNAL, 1e-3},
    {"uV|µV|μV|microvolt|microvolts", COLUMN_SIGNAL, 1},
    {"mV|millivolt|millivolts", COLUMN_SIGNAL, 1e3},
    {"V|volt|volts", COLUMN_SIGNAL, 1e6},
    {"s|sec|secs|second|seconds", COLUMN_TIME, 1},
    {"ms|msec|millis|milliseconds", COLUMN_TIME, 1e-3},
    {"us|µs|μs|usec|micros|microseconds", COLUMN_TIME, 1e-6},
    {"ns|nanoseconds", COLUMN_TIME, 1e-9},
    {"min|minutes", COLUMN_TIME, 60},
    {"samples", COLUMN_INDEX, 0},
    {"g|mg|m/s2|m/s^2|m/s²|deg|°|deg/s|°/s|°C|%|N|Nm|kg|mm|Hz|ohm|kohm|bpm|unitless", COLUMN_OTHER,
     0},
};

static const struct meaning names[] = {
    {"t|time|times|timestamp|timestamps|time stamp|time_stamp|datetime|date time|date_time|elapsed|"
     "elapsed time|unix time|unix_time|zeit|temps|tempo|tiempo",
     COLUMN_TIME, 0},
    {"n|#|no|no.|nr|index|idx|row|frame|counter|sample|sample index|sample_index|sampleindex|"
     "sample number|sample_number|sample no|sample #|nseq",
     COLUMN_INDEX, 0},
    {"trigger_level|trigger", COLUMN_TRIGGER_LEVEL, 0},
    {"trigger_code", COLUMN_TRIGGER_CODE, 0},
    {"annotation|annotations", COLUMN_ANNOTATION, 0},
    {"marker|markers|event|events|label|class|comment|note|notes|date", COLUMN_OTHER, 0},
};

static bool is_among(const char *text, const char *words)
{
    for (; *text && *words; words += strcspn(words, "|"), words += *words == '|') {
        const char *rest = text_after(words, text);
        if (rest && (*rest == '|' || !*rest))
            return true;
    }
    return false;
}

static const struct meaning *look_up(const char *text, const struct meaning *table, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (is_among(text, table[i].words))
            return &table[i];
    return NULL;
}

static const struct meaning *find_unit(const char *text)
{
    char bare[32];
    text += strspn(text, "([ ");
    const size_t length = strcspn(text, ")]");
    text_copy_part(bare, sizeof bare, text, length);
    return text[length] && text[length + 1] ? NULL : look_up(bare, units, COUNT_OF(units));
}

bool is_unit(const char *text)
{
    return find_unit(text);
}

/* Only brackets make a unit of the "s" in "biceps_s" or the "g" in "emg_g". */
static const struct meaning *cut_unit(char *name)
{
    for (char *cut = name + 1; *name && *cut; cut++) {
        const bool bracket = *cut == '(' || *cut == '[';
        const struct meaning *unit = bracket || strchr("_ /-.", *cut) ? find_unit(cut + 1) : NULL;
        const bool within_brackets = !bracket && strpbrk(cut, ")]") && !strpbrk(cut, "([");
        if (!unit || within_brackets)
            continue;
        if (!bracket && !strpbrk(cut, "([") && unit->role != COLUMN_SIGNAL && !cut[2] &&
            !strchr("tTeEzZxX", *name))
            return NULL;
        while (cut > name && cut[-1] == ' ')
            cut--;
        *cut = '\0';
        return unit;
    }
    return NULL;
}

struct column column_from_heading(const char *heading)
{
    char name[256];
    text_copy(name, sizeof name, heading + strspn(heading, " "));
    const struct meaning *unit = cut_unit(name), *named = look_up(name, names, COUNT_OF(names));
    if (!unit && !named && strlen(name) > 1)
        unit = find_unit(name);

    const struct meaning *meaning = unit ? unit : named;
    struct column column = {.role = meaning ? meaning->role : COLUMN_SIGNAL,
                            .scale = meaning ? meaning->scale : 0};
    if (column.role == COLUMN_SIGNAL && column.scale == 1e6 && text_after(name, "aux"))
        column.role = COLUMN_AUX;
    text_printable(column.name, sizeof column.name, name);
    return column;
}

bool name_suggests_eeg(const char *name)
{
    return strcasestr(name, "eeg") ||
           is_among(name, "Fp1|Fp2|Fpz|AF3|AF4|AF7|AF8|Fz|Cz|Pz|Oz|O1|O2|TP9|TP10");
}

bool label_needs_emg_word(const char *label)
{
    while (text_after(label, EMG_WORD))
        label += strlen(EMG_WORD);
    return name_suggests_eeg(label) && !strcasestr(label, "emg");
}
