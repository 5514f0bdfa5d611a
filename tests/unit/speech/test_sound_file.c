#include <errno.h>
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/speech/sound_file.h"
#include "tones.h"

static char path[] = "/tmp/mcptt-sound-XXXXXX";
static struct tape tape;

static void write_tone(int rate, int channels, int format, int time)
{
	SF_INFO info = { .samplerate = rate, .channels = channels, .format = format };
	SNDFILE *file = sf_open(path, SFM_WRITE, &info);

	assert_non_null(file);
	for (int i = 0; i < rate * time / 1000; i++) {
		float value = (float)(AMPLITUDE / 32768.0 * sin(2 * M_PI * 440 * i / rate));
		float frame[] = { value, value, value, value, value, value };

		assert_int_equal(sf_writef_float(file, frame, 1), 1);
	}
	sf_close(file);
}

static void assert_loads_tone(unsigned time)
{
	struct sound sound;
	const char *why;

	assert_int_equal(sound_load(&sound, path, &why), 0);
	assert_in_range(sound.count, time * MS - 2, time * MS + 2);
	tape.count = 0;
	tape_add(&tape, sound.samples, sound.count);
	assert_tone(&tape, 440, time);
	sound_free(&sound);
}

static void any_rate_channels_and_format_load_at_full_length(void **state)
{
	static const int kinds[][3] = {
		{ 16000, 1, SF_FORMAT_WAV | SF_FORMAT_PCM_16 },
		{ 8000, 1, SF_FORMAT_AU | SF_FORMAT_ULAW },
		{ 44100, 2, SF_FORMAT_FLAC | SF_FORMAT_PCM_24 },
		{ 48000, 6, SF_FORMAT_WAV | SF_FORMAT_FLOAT },
		{ 11025, 2, SF_FORMAT_AIFF | SF_FORMAT_PCM_S8 },
	};

	for (size_t i = 0; i < COUNT_OF(kinds); i++) {
		write_tone(kinds[i][0], kinds[i][1], kinds[i][2], 400);
		assert_loads_tone(400);
	}
}

static void what_is_no_sound_is_refused_with_a_reason(void **state)
{
	struct sound sound;
	const char *why = "";

	write_tone(8000, 1, SF_FORMAT_WAV | SF_FORMAT_PCM_16, 0);
	assert_int_equal(sound_load(&sound, path, &why), -ENODATA);
	write_tone(100, 1, SF_FORMAT_WAV | SF_FORMAT_PCM_16, 1000);
	assert_int_equal(sound_load(&sound, path, &why), -ERANGE);
	assert_non_null(strstr(why, "sample rate"));
	assert_int_equal(truncate(path, 3), 0);
	assert_int_equal(sound_load(&sound, path, &why), -EIO);
	assert_int_equal(sound_load(&sound, "/dev/null/x.wav", &why), -EIO);
	assert_string_equal(why, strerror(ENOTDIR));
}

static void a_recording_is_whole_before_it_is_closed(void **state)
{
	struct recorder *recorder;
	const char *why;

	tape.count = 0;
	tape_add_tone(&tape, 440, 100, AMPLITUDE);
	assert_int_equal(recorder_open(&recorder, path, &why), 0);
	recorder_write(recorder, tape.samples, tape.count);
	assert_loads_tone(100);
	assert_int_equal(recorder_close(recorder), 0);
	assert_int_equal(recorder_open(&recorder, "/dev/null/x.wav", &why), -EIO);
	assert_string_equal(why, strerror(ENOTDIR));
}

static int make_file(void **state)
{
	return close(mkstemp(path));
}

static int remove_file(void **state)
{
	return unlink(path);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_rate_channels_and_format_load_at_full_length),
		cmocka_unit_test(what_is_no_sound_is_refused_with_a_reason),
		cmocka_unit_test(a_recording_is_whole_before_it_is_closed),
	};

	return cmocka_run_group_tests(tests, make_file, remove_file);
}
