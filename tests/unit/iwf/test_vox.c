#include "tones.h"
#include "vox.h"

static struct tape tape;

static bool is_speech(unsigned time, int amplitude, int offset)
{
	struct vox vox;

	tape.count = 0;
	tape_add_tone(&tape, 400, time, amplitude);
	for (size_t i = 0; i < tape.count; i++)
		tape.samples[i] = (int16_t)(tape.samples[i] + offset);
	vox_init(&vox, 40);
	return vox_hear(&vox, tape.samples, tape.count);
}

/* A sine at -40 dB has an amplitude of 463. */
static void the_threshold_is_an_rms_level(void **state)
{
	assert_true(is_speech(100, 475, 0));
	assert_false(is_speech(100, 450, 0));
}

static void neither_a_click_nor_an_offset_is_speech(void **state)
{
	assert_true(is_speech(30, AMPLITUDE, 0));
	assert_false(is_speech(20, AMPLITUDE, 0));
	assert_false(is_speech(100, 0, AMPLITUDE));
}

static void the_quietest_and_the_loudest_level_are_known(void **state)
{
	struct vox vox;

	vox_init(&vox, 35);
	assert_false(vox_levels(&vox).known);
	tape.count = 0;
	tape_add_tone(&tape, 400, 200, 463);
	tape_add_tone(&tape, 400, 200, 4634);
	tape_add_tone(&tape, 400, 200, 1000);
	vox_hear(&vox, tape.samples, tape.count);

	struct vox_levels levels = vox_levels(&vox);
	assert_true(levels.known);
	assert_int_equal(levels.quietest, 40);
	assert_int_equal(levels.loudest, 20);
	assert_int_equal(levels.threshold, 35);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_threshold_is_an_rms_level),
		cmocka_unit_test(neither_a_click_nor_an_offset_is_speech),
		cmocka_unit_test(the_quietest_and_the_loudest_level_are_known),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
