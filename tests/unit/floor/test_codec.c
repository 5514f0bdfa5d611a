/* What the vectors do not show: malformed fields, foreign packets, values that cannot be sent. */
#include <errno.h>
#include <stdio.h>

#include "mcptt/base/macros.h"
#include "mcptt/wire/floor_message.h"
#include "unit.h"

static uint8_t bytes[2000];

static struct floor_message request_with(const char *fields)
{
	struct floor_message message;
	char hex[200];

	snprintf(hex, sizeof(hex), "80cc%04zx112233444d435054%s", 2 + strlen(fields) / 8, fields);

	struct floor_reader datagram = { bytes, from_hex(bytes, sizeof(bytes), hex) };

	assert_int_equal(floor_read_message(&datagram, &message), 0);
	return message;
}

static void malformed_field_is_skipped(void **state)
{
	static const char *const fields[] = {
		"00010500",         /* priority without its spare octet */
		"0103001e00000000", /* duration that is too long */
		"02010000",         /* half a cause */
		"0b020100",         /* track info without a reference */
		"0b06010900000001", /* track info whose type overruns it */
		"0f03020161000000", /* fewer users than counted */
		"0f05010161016200", /* more users than counted */
		"0f03010961000000", /* a user that overruns the list */
		"13020600",         /* location that is too short for its type */
		"13016300",         /* location of an unknown type */
		"6b020000",         /* the gap among the old ids */
	};
	struct floor_field field;

	(void)state;
	for (size_t i = 0; i < COUNT_OF(fields); i++) {
		struct floor_message message = request_with(fields[i]);

		assert_true(floor_read_field(&message, &field));
		assert_int_equal(field.count, 0);
		assert_false(floor_read_field(&message, &field));
	}
}

static void first_well_formed_duplicate_counts(void **state)
{
	struct floor_message message = request_with("000101000002070000020900");
	struct floor_field field;

	(void)state;
	assert_true(floor_find_field(&message, MCPT_PRIORITY, &field));
	assert_int_equal(field.values[0].number, 7);
	assert_false(floor_find_field(&message, MCPT_DURATION, &field));
}

static void foreign_packets_are_stepped_over(void **state)
{
	static const char hex[] = "80c9000111223344"         /* a receiver report */
				  "80cc00021122334441424344" /* another name */
				  "a0cc0002112233444d435054" /* the padding bit */
				  "84cc0002112233444d435054"
				  "00cc0002112233444d435054"; /* version 0 */
	static const int results[] = { -ENOMSG, -ENOMSG, -ENOMSG, 0, -EMSGSIZE };
	struct floor_reader datagram = { bytes, from_hex(bytes, sizeof(bytes), hex) };
	struct floor_message message;

	(void)state;
	for (size_t i = 0; i < COUNT_OF(results); i++)
		assert_int_equal(floor_read_message(&datagram, &message), results[i]);
	assert_int_equal(datagram.left, 0);
}

static int write_one(enum floor_protocol protocol, uint8_t id, struct floor_value value,
                     size_t count)
{
	const struct floor_value values[] = { value, value };
	struct floor_writer writer;

	floor_write_begin(&writer, bytes, sizeof(bytes),
	                  &(struct floor_header){ .protocol = protocol });
	floor_write_field(&writer, id, values, count);
	return floor_write_end(&writer);
}

static void values_must_fit_their_field(void **state)
{
	static const uint8_t text[256];
	const struct floor_value longest = { .bytes = text, .length = 255 };
	const struct floor_value too_long = { .bytes = text, .length = 256 };
	const struct floor_value one = { .number = 1 };

	(void)state;
	assert_int_equal(write_one(FLOOR_MCPT, MCPT_USER_ID, longest, 1), 12 + 260);
	assert_int_equal(write_one(FLOOR_MCPT, MCPT_USER_ID, too_long, 1), -EINVAL);
	assert_int_equal(write_one(FLOOR_MCPC, MCPC_PCK_I_MESSAGE, too_long, 1), 12 + 260);
	assert_int_equal(
		write_one(FLOOR_MCPT, MCPT_PRIORITY, (struct floor_value){ .number = 256 }, 1),
		-EINVAL);
	assert_int_equal(write_one(FLOOR_MCPT, MCPT_PRIORITY, one, 2), -EINVAL);
	assert_int_equal(write_one(FLOOR_MCPT, MCPT_QUEUE_INFO, one, 1), -EINVAL);
	assert_int_equal(write_one(FLOOR_MCPT, MCPT_TRACK_INFO, one, 2), -EINVAL);
	assert_int_equal(write_one(FLOOR_MCPT, MCPT_LOCATION, one, 1), -EINVAL);
	assert_int_equal(write_one(FLOOR_MCPT, 99, one, 1), -EINVAL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(malformed_field_is_skipped),
		cmocka_unit_test(first_well_formed_duplicate_counts),
		cmocka_unit_test(foreign_packets_are_stepped_over),
		cmocka_unit_test(values_must_fit_their_field),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
