/* One test for each row of the file that the first argument names. */
#include <errno.h>
#include <stdio.h>

#include "expected.h"
#include "mcptt/base/str.h"
#include "unit.h"

enum {
	HEADER_LENGTH = 12,
	DATAGRAM_MAX = 512,
	ROWS_MAX = 100,
};

struct row {
	char line[2000];
	const char *name;
	const char *hex;
	char *expected;
	const char *use;
};

static void assert_field(const struct floor_field *field, const struct expected_field *expected)
{
	assert_int_equal(field->id, expected->id);
	assert_int_equal(field->count, expected->count);
	for (size_t i = 0; i < field->count; i++) {
		assert_int_equal(field->values[i].number, expected->values[i].number);
		assert_int_equal(field->values[i].length, expected->values[i].length);
		assert_memory_equal(field->values[i].bytes, expected->values[i].bytes,
		                    field->values[i].length);
	}
}

/* The message must be the expected one or its beginning. Returns how many fields it has. */
static size_t assert_beginning(struct floor_message message, const struct expected *expected)
{
	struct floor_field field;
	size_t count = 0;

	assert_int_equal(message.header.protocol, expected->header.protocol);
	assert_int_equal(message.header.type, expected->header.type);
	assert_int_equal(message.header.ack_required, expected->header.ack_required);
	assert_int_equal(message.header.ssrc, expected->header.ssrc);
	while (floor_read_field(&message, &field)) {
		assert_true(count < expected->count);
		assert_field(&field, &expected->fields[count++]);
	}
	return count;
}

static int encode(uint8_t *buffer, size_t capacity, const struct expected *expected)
{
	struct floor_writer writer;

	floor_write_begin(&writer, buffer, capacity, &expected->header);
	for (size_t i = 0; i < expected->count; i++)
		floor_write_field(&writer, expected->fields[i].id, expected->fields[i].values,
		                  expected->fields[i].count);
	return floor_write_end(&writer);
}

/* In a block of just that size, so that the sanitizer sees any access beyond it. */
static uint8_t *exact_copy(const uint8_t *bytes, size_t length)
{
	uint8_t *copy = malloc(length);

	if (!copy)
		abort();
	return memcpy(copy, bytes, length);
}

static void check_encoding(const uint8_t *bytes, size_t length, const struct expected *expected)
{
	for (size_t capacity = 1; capacity <= length; capacity++) {
		uint8_t *buffer = exact_copy(bytes, capacity);

		memset(buffer, 0xff, capacity);
		if (capacity < length) {
			assert_int_equal(encode(buffer, capacity, expected), -ENOBUFS);
		} else {
			assert_int_equal(encode(buffer, capacity, expected), length);
			assert_memory_equal(buffer, bytes, length);
		}
		free(buffer);
	}
}

static void check_cut_datagrams(const uint8_t *bytes, size_t length)
{
	for (size_t cut = 1; cut < length; cut++) {
		uint8_t *copy = exact_copy(bytes, cut);
		struct floor_reader datagram = { copy, cut };
		struct floor_message message;

		assert_int_equal(floor_read_message(&datagram, &message), -EMSGSIZE);
		assert_int_equal(datagram.left, 0);
		free(copy);
	}
}

/* With a length that agrees, a cut between two fields is a message, and no other cut is. */
static void check_cut_messages(const uint8_t *bytes, size_t length, const struct expected *expected)
{
	size_t accepted = 0;

	for (size_t cut = 4; cut < length; cut += 4) {
		uint8_t *copy = exact_copy(bytes, cut);
		struct floor_reader datagram = { copy, cut };
		struct floor_message message;

		copy[3] = cut / 4 - 1;

		int err = floor_read_message(&datagram, &message);

		if (err)
			assert_int_equal(err, cut < HEADER_LENGTH ? -ENOMSG : -EBADMSG);
		else
			assert_int_equal(assert_beginning(message, expected), accepted++);
		free(copy);
	}
	assert_int_equal(accepted, expected->count);
}

static void check_message(struct floor_reader *datagram, char *description, bool both_ways)
{
	const struct floor_reader before = *datagram;
	struct floor_message message;
	struct expected expected;

	expected_parse(&expected, description);
	assert_int_equal(floor_read_message(datagram, &message), 0);
	assert_int_equal(assert_beginning(message, &expected), expected.count);

	size_t length = before.left - datagram->left;

	if (both_ways)
		check_encoding(before.next, length, &expected);
	check_cut_datagrams(before.next, length);
	check_cut_messages(before.next, length, &expected);
}

static void check_row(void **state)
{
	struct row *row = *state;
	uint8_t bytes[DATAGRAM_MAX];
	struct floor_reader datagram = { bytes, from_hex(bytes, sizeof(bytes), row->hex) };
	struct floor_message message;

	if (strcmp(row->use, "reject") == 0) {
		bool in_field = strcmp(row->expected, "error=field_overrun") == 0;

		check_cut_datagrams(bytes, datagram.left);
		assert_int_equal(floor_read_message(&datagram, &message),
		                 in_field ? -EBADMSG : -EMSGSIZE);
	} else {
		for (char *rest = row->expected; rest;) {
			char *description = strsep(&rest, "|");

			check_message(&datagram, str_trim(description),
			              strcmp(row->use, "both") == 0);
		}
	}
	assert_int_equal(datagram.left, 0);
}

static bool read_row(FILE *file, struct row *row)
{
	char *rest = fgets(row->line, sizeof(row->line), file);

	row->name = strsep(&rest, "\t");
	row->hex = strsep(&rest, "\t");
	row->expected = strsep(&rest, "\t");
	row->use = strsep(&rest, "\t");
	return row->use;
}

int main(int argc, char **argv)
{
	static struct row rows[ROWS_MAX];
	struct CMUnitTest tests[ROWS_MAX];
	FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
	size_t count = 0;

	if (!file) {
		fprintf(stderr, "usage: %s floor-vectors.tsv\n", argv[0]);
		return EXIT_FAILURE;
	}
	read_row(file, &rows[0]); /* the headings */
	for (; count < ROWS_MAX && read_row(file, &rows[count]); count++)
		tests[count] = (struct CMUnitTest){ .name = rows[count].name,
			                            .test_func = check_row,
			                            .initial_state = &rows[count] };

	bool read_all = feof(file) && count > 0;

	fclose(file);
	if (!read_all) {
		fprintf(stderr, "%s: cannot read row %zu\n", argv[1], count + 1);
		return EXIT_FAILURE;
	}
	return _cmocka_run_group_tests("vectors", tests, count, NULL, NULL);
}
