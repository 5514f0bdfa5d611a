/* Tells speech from silence by its level. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct vox {
	double power; /* the least that is speech */
	size_t loud;  /* samples on end */

	/* The meter: the mean power of each tenth of a second. */
	double energy;
	size_t metered;
	bool has_reading;
	double least, most;
};

/* In dB below full scale, as RMS. */
struct vox_levels {
	bool known; /* it has heard enough to tell */
	unsigned quietest, loudest, threshold;
};

/* `threshold` is in dB below full scale, as RMS. */
void vox_init(struct vox *vox, uint32_t threshold);
/* Whether there is speech in the next samples. A click is none. */
bool vox_hear(struct vox *vox, const int16_t *samples, size_t count);
struct vox_levels vox_levels(const struct vox *vox);
