#include "mcptt/directory/duration.h"

#include <string.h>

#include "mcptt/base/str.h"

struct unit {
	const char *name; /* NULL ends a table */
	uint32_t length;  /* 0: it has no fixed length, so there must be none of it */
};

static const struct unit short_units[] = {
	{ "h", HOUR }, { "m", MINUTE }, { "s", SECOND }, { "ms", 1 }, { 0 },
};
static const struct unit date_units[] = { { "Y", 0 }, { "M", 0 }, { "D", DAY }, { 0 } };
static const struct unit time_units[] = { { "H", HOUR }, { "M", MINUTE }, { "S", SECOND }, { 0 } };

/* Takes "12" or "12.5" from the front. Digits past the third decimal must be zeros. */
static bool take_number(const char **text, uint64_t *thousandths)
{
	static const char digits[] = "0123456789";
	size_t length = strspn(*text, digits);
	uint32_t whole;

	if (!str_to_u32(*text, length, UINT32_MAX, &whole))
		return false;
	*thousandths = whole * UINT64_C(1000);
	*text += length;
	if (**text != '.')
		return true;

	length = strspn(++*text, digits);
	for (size_t i = 0, weight = 100; i < length; i++, weight /= 10) {
		if (weight == 0 && (*text)[i] != '0')
			return false;
		*thousandths += weight * (size_t)((*text)[i] - '0');
	}
	*text += length;
	return length > 0;
}

static bool add(uint32_t *total, uint64_t thousandths, const struct unit *unit)
{
	if (unit->length == 0)
		return thousandths == 0;

	uint64_t room = (UINT32_MAX - *total) * UINT64_C(1000);
	if (thousandths > room / unit->length || thousandths * unit->length % 1000 != 0)
		return false;
	*total += (uint32_t)(thousandths * unit->length / 1000);
	return true;
}

static bool parse_short(uint32_t *total, const char *text)
{
	uint64_t thousandths;

	if (!take_number(&text, &thousandths))
		return false;
	text += *text == ' ';
	for (const struct unit *unit = short_units; unit->name; unit++)
		if (str_equal(text, unit->name))
			return add(total, thousandths, unit);
	return *text == '\0' && thousandths == 0;
}

/* One or more numbers, each with one of the units, in their order. */
static bool take_fields(uint32_t *total, const char **text, const struct unit *unit)
{
	do {
		uint64_t thousandths;

		if (!take_number(text, &thousandths))
			return false;
		while (unit->name && unit->name[0] != **text)
			unit++;
		if (!unit->name || !add(total, thousandths, unit++))
			return false;
		++*text;
	} while (**text && **text != 'T');
	return true;
}

/* XML Schema part 2, 3.2.6.1: what follows the P of PnYnMnDTnHnMnS. */
static bool parse_xs_duration(uint32_t *total, const char *text)
{
	if (*text != 'T' && !take_fields(total, &text, date_units))
		return false;
	if (*text == '\0')
		return true;
	text++;
	return take_fields(total, &text, time_units) && *text == '\0';
}

bool duration_parse(uint32_t *out, const char *text)
{
	*out = 0;
	return *text == 'P' ? parse_xs_duration(out, text + 1) : parse_short(out, text);
}

void duration_write(struct text *out, uint32_t duration)
{
	const struct unit *unit = short_units;

	while (duration % unit->length != 0)
		unit++;
	text_printf(out, "%u%s", duration / unit->length, duration ? unit->name : "");
}
