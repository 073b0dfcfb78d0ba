#include "head.h"

#include "biosc/text.h"

#include <math.h>

#define MOOD_STEP 0.017f
enum { LONGEST_PULSE_FRAMES = 4 };

static int find_channel(const struct stream *eeg, const char *label, const char *other_label,
                        int otherwise)
{
    for (int c = 0; c < eeg->channel_count; c++)
        if (text_same(eeg->channels[c].label, label) ||
            text_same(eeg->channels[c].label, other_label))
            return c;
    return MIN(otherwise, eeg->channel_count - 1);
}

/* Without such labels the order is taken to be a Muse's: ear, forehead, forehead, ear. */
void head_init(struct head *head, const struct stream *eeg)
{
    const int left_forehead = eeg->channel_count > 2 ? 1 : 0;
    *head = (struct head){
        .channel_count = eeg->channel_count,
        .forehead.channels = {find_channel(eeg, "Fp1", "AF7", left_forehead),
                              find_channel(eeg, "Fp2", "AF8", 2)},
        .ears.channels = {find_channel(eeg, "TP9", "T7", 0), find_channel(eeg, "TP10", "T8", 3)}};
}

/* On a head both lie near the middle of their range, and off it they go to its ends. */
void head_take_drlref(struct head *head, const struct block *block)
{
    head->has_drlref = head->drlref_is_worn = true;
    for (int c = 0; c < block->stream->channel_count; c++) {
        const double microvolts =
            block_sample(block, block->count - 1)[c] * block->stream->channels[c].scale;
        if (fabs(microvolts / MUSE_2014_SUPPLY_MICROVOLTS - 0.5) > 0.25)
            head->drlref_is_worn = false;
    }
}

static bool is_worn(const struct head *head, const struct eeg_channel *channels)
{
    if (head->has_drlref)
        return head->drlref_is_worn;
    for (int c = 0; c < head->channel_count; c++)
        if (channels[c].elements[ELEMENT_HORSESHOE] < HORSESHOE_BAD)
            return true;
    return false;
}

/* An event is the same sign on both channels. A dead one leaves the decision to the other. */
static bool pulse(struct watch *watch, const struct eeg_channel *channels,
                  int (*sign_of)(const struct signs *))
{
    const struct signs *a = &channels[watch->channels[0]].signs;
    const struct signs *b = &channels[watch->channels[1]].signs;
    const bool seen = sign_of(a->frames[0].flat ? b : a) * sign_of(b->frames[0].flat ? a : b) > 0;
    watch->age_frames = seen ? MIN(watch->age_frames, LONGEST_PULSE_FRAMES) + 1 : 0;
    return seen && watch->age_frames <= LONGEST_PULSE_FRAMES;
}

/* A step towards the good channels' mean score in the band. */
static float follow(float mood, enum eeg_band band, const struct eeg_channel *channels, int count)
{
    float sum = 0, good = 0;
    for (int c = 0; c < count; c++) {
        const float *elements = channels[c].elements;
        sum += elements[ELEMENT_IS_GOOD] * elements[ELEMENT_SESSION_SCORE + band];
        good += elements[ELEMENT_IS_GOOD];
    }
    return good > 0 ? CLAMP(sum / good, mood - MOOD_STEP, mood + MOOD_STEP) : mood;
}

void head_end_frame(struct head *head, const struct eeg_channel *channels, float *batch)
{
    const int count = head->channel_count;
    const bool worn = is_worn(head, channels);
    const bool blink = pulse(&head->forehead, channels, signs_swing);
    const bool clench = pulse(&head->ears, channels, signs_burst);
    if (worn) {
        head->concentration = follow(head->concentration, BAND_GAMMA, channels, count);
        head->mellow = follow(head->mellow, BAND_ALPHA, channels, count);
    } else {
        head->concentration = fmaxf(head->concentration - MOOD_STEP, 0);
        head->mellow = fmaxf(head->mellow - MOOD_STEP, 0);
    }
    batch[element_offset(ELEMENT_BLINK, count)] = worn && blink;
    batch[element_offset(ELEMENT_JAW_CLENCH, count)] = worn && clench;
    batch[element_offset(ELEMENT_TOUCHING_FOREHEAD, count)] = worn;
    batch[element_offset(ELEMENT_CONCENTRATION, count)] = head->concentration;
    batch[element_offset(ELEMENT_MELLOW, count)] = head->mellow;
}
