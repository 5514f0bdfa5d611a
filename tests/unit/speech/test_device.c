/* With ALSA's file and null plugins, on a configuration of the test's own. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "mcptt/speech/device.h"
#include "tones.h"

static char configuration[] = "/tmp/mcptt-alsa-XXXXXX";
static char raw[] = "/tmp/mcptt-raw-XXXXXX";
static struct loop *loop;
static struct tape said, heard;

static void listen_for_a_while(void *owner, const int16_t *samples, size_t count)
{
	tape_add(&heard, samples, count);
	if (heard.count >= (size_t)100 * MS)
		loop_stop(loop);
}

static void what_the_speaker_played_the_microphone_picks_up_in_real_time(void **state)
{
	struct microphone *microphone;
	struct speaker *speaker;
	const char *why;

	tape_add_tone(&said, 440, 2000, AMPLITUDE);
	assert_int_equal(speaker_open(&speaker, loop, "out", &why), 0);
	speaker_play(speaker, said.samples, said.count);
	assert_int_equal(speaker_backlog(speaker), 0);
	speaker_close(speaker);

	uint64_t start = loop_now();
	assert_int_equal(microphone_open(&microphone, loop, "in", listen_for_a_while, NULL, &why),
	                 0);
	microphone_start(microphone);
	loop_run(loop);
	microphone_stop(microphone);
	microphone_close(microphone);
	assert_true(heard.count <= (loop_now() - start) * MS);
	assert_memory_equal(heard.samples, said.samples, heard.count * sizeof(int16_t));
}

static void a_missing_device_gives_a_reason(void **state)
{
	struct microphone *microphone;
	struct speaker *speaker;
	const char *why = NULL;

	assert_true(speaker_open(&speaker, loop, "missing", &why) < 0);
	assert_non_null(why);
	assert_true(microphone_open(&microphone, loop, "missing", tape_add, NULL, &why) < 0);
}

static int set_up(void **state)
{
	FILE *file = fdopen(mkstemp(configuration), "w");

	close(mkstemp(raw));
	fprintf(file,
	        "pcm.out { type file; slave.pcm { type null }; file \"%s\" }\n"
	        "pcm.in { type file; slave.pcm { type null }; file \"/dev/null\"; infile \"%s\" "
	        "}\n",
	        raw, raw);
	fclose(file);
	setenv("ALSA_CONFIG_PATH", configuration, 1);
	return loop_new(&loop);
}

static int tear_down(void **state)
{
	loop_free(loop);
	return unlink(configuration) | unlink(raw);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(what_the_speaker_played_the_microphone_picks_up_in_real_time),
		cmocka_unit_test(a_missing_device_gives_a_reason),
	};

	return cmocka_run_group_tests(tests, set_up, tear_down);
}
