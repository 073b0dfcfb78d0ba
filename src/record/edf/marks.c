#include "marks.h"

#include "dialect.h"

#include "biosc/text.h"

enum { LONGEST_TEXT = 4096 }; /* in bytes; further pieces begin another annotation */

static bool read_trigger(const char *text, float trigger[2])
{
    const char *numbers = text_after(text, TRIGGER_TEXT);
    if (!numbers)
        return false;
    char *rest;
    trigger[0] = (float)strtol(numbers, &rest, 10);
    trigger[1] = (float)strtol(rest, &rest, 10);
    return *rest == '\0';
}

static bool join(struct edf_mark *mark, const struct edf_mark *piece)
{
    const char *more = text_after(piece->text, CONTINUED);
    const size_t length = strlen(mark->text), kept = length - strlen(CONTINUED);
    if (!more || piece->onset_s != mark->onset_s || length < strlen(CONTINUED) ||
        length > LONGEST_TEXT || strcmp(mark->text + kept, CONTINUED) != 0)
        return false;
    const size_t size = strlen(more) + 1;
    mark->text = must_exist(realloc(mark->text, kept + size));
    memcpy(mark->text + kept, more, size);
    return true;
}

static struct edf_mark mark_of(const struct edf_annotation_struct *annotation, double length_s,
                               bool ours)
{
    /* Older versions of libedf give the duration only as text, which is empty if there is none. */
    const double duration_s = *annotation->duration ? strtod(annotation->duration, NULL) : -1;
    const double onset_s = (double)annotation->onset / EDFLIB_TIME_DIMENSION,
                 end_s = onset_s + duration_s;
    struct edf_mark mark = {.onset_s = CLAMP(onset_s, 0, length_s),
                            .end_s = CLAMP(end_s, 0, length_s)};
    const char *text = annotation->annotation;
    if (duration_s > 0 && strcmp(text, GAP_TEXT) == 0)
        mark.kind = EDF_MARK_GAP;
    else if (duration_s > 0 && strcmp(text, PADDING_TEXT) == 0)
        mark.kind = onset_s > 0 && end_s > length_s - 1e-4 ? EDF_MARK_PADDING : EDF_MARK_GAP;
    else if (ours && duration_s == 0 && read_trigger(text, mark.trigger))
        mark.kind = EDF_MARK_TRIGGER;

    char printable[4 * sizeof annotation->annotation];
    text_printable(printable, sizeof printable, text);
    mark.text = must_exist(strdup(text_is_utf8(text) ? text : printable));
    return mark;
}

static int by_onset(const void *first, const void *second)
{
    const struct edf_mark *a = first, *b = second;
    if (a->onset_s != b->onset_s)
        return a->onset_s < b->onset_s ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

void edf_marks_read(struct edf_marks *marks, const struct edf_hdr_struct *header)
{
    const bool ours = strcmp(header->equipment, EQUIPMENT) == 0;
    const double length_s = (double)header->file_duration / EDFLIB_TIME_DIMENSION;
    struct edf_mark *all = allocate((size_t)header->annotations_in_file + 1, sizeof *all);
    *marks = (struct edf_marks){.all = all};
    struct edf_annotation_struct annotation;
    for (int i = 0;
         i < header->annotations_in_file && edf_get_annotation(header->handle, i, &annotation) == 0;
         i++) {
        struct edf_mark mark = mark_of(&annotation, length_s, ours);
        mark.place = marks->count;
        marks->has_trigger |= mark.kind == EDF_MARK_TRIGGER;
        if (ours && marks->count > 0 && join(&all[marks->count - 1], &mark))
            free(mark.text);
        else
            all[marks->count++] = mark;
    }
    qsort(all, marks->count, sizeof *all, by_onset);
}

void edf_marks_free(struct edf_marks *marks)
{
    for (size_t i = 0; i < marks->count; i++)
        free(marks->all[i].text);
    free(marks->all);
}
