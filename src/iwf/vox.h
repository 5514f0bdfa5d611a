/* Tells speech from silence by its level. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct vox {
	double power; /* the least that is speech */
	size_t loud;  /* samples on end */
};

/* `threshold` is in dB below full scale, as RMS. */
void vox_init(struct vox *vox, uint32_t threshold);
/* Whether there is speech in the next samples. A click is none. */
bool vox_hear(struct vox *vox, const int16_t *samples, size_t count);
