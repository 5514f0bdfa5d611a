#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/base/log.h"

/* What reaches stderr, without the time before it. */
static const char *logged(enum log_level level, const char *message)
{
	static char line[16384];
	FILE *capture = tmpfile();
	int saved = dup(STDERR_FILENO);

	assert_non_null(capture);
	dup2(fileno(capture), STDERR_FILENO);
	log_write(level, "%s", message);
	dup2(saved, STDERR_FILENO);
	close(saved);

	rewind(capture);
	line[fread(line, 1, sizeof(line) - 1, capture)] = '\0';
	fclose(capture);
	return *line ? line + strlen("2000-01-01T00:00:00.000Z ") : line;
}

static void a_peer_cannot_forge_a_line(void **state)
{
	assert_string_equal(logged(LOG_LEVEL_ERROR, "a\r\n\x1b[0m\x7f %s \xc3\xa9"),
	                    "error a\\x0d\\x0a\\x1b[0m\\x7f %s \xc3\xa9\n");
}

static void a_long_message_is_cut_to_one_line(void **state)
{
	char message[5000] = "";

	memset(message, '\n', sizeof(message) - 1);
	const char *line = logged(LOG_LEVEL_ERROR, message);
	assert_in_range(strlen(line), 1000, 10000);
	assert_ptr_equal(strchr(line, '\n'), line + strlen(line) - 1);
}

static void the_level_hides_all_below_it_but_the_trace(void **state)
{
	assert_true(log_set_level("warning"));
	assert_false(log_set_level("trace"));
	assert_false(log_set_level("loud"));
	assert_string_equal(logged(LOG_LEVEL_WARNING, "x"), "warning x\n");
	assert_string_equal(logged(LOG_LEVEL_INFO, "x"), "");
	assert_string_equal(logged(LOG_LEVEL_TRACE, "x"), "trace x\n");
	assert_true(log_set_level("debug"));
	assert_string_equal(logged(LOG_LEVEL_DEBUG, "x"), "debug x\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_peer_cannot_forge_a_line),
		cmocka_unit_test(a_long_message_is_cut_to_one_line),
		cmocka_unit_test(the_level_hides_all_below_it_but_the_trace),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
