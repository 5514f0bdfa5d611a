#include "mcptt/wire/control_fmtp.h"

#include <inttypes.h>

#include "sdp_syntax.h"

enum {
	PRIORITY_SENT_MAX = 99 /* the grammar of TS 24.380 12 has room for two digits */
};

enum parameter {
	QUEUEING,
	GRANTED,
	IMPLICIT_REQUEST,
	NO_FLOOR_CTRL,
	PRIORITY,
	SSRC,
	FLOOR_SSRC,
	PARAMETER_COUNT,
};

static const char *const names[PARAMETER_COUNT] = {
	[QUEUEING] = "mc_queueing",
	[GRANTED] = "mc_granted",
	[IMPLICIT_REQUEST] = "mc_implicit_request",
	[NO_FLOOR_CTRL] = "mc_no_floor_ctrl",
	[PRIORITY] = "mc_priority",
	[SSRC] = "mc_ssrc",
	[FLOOR_SSRC] = "mc_floor_ssrc",
};

/* The first of each counts. The format's name passes for one more unknown parameter. */
static void find_values(struct sdp_word values[PARAMETER_COUNT], const char *parameters)
{
	struct sdp_word name, value;

	while (sdp_next_parameter(&parameters, &name, &value)) {
		size_t i = 0;

		while (i < PARAMETER_COUNT && !sdp_word_is(name, names[i]))
			i++;
		if (i < PARAMETER_COUNT && !values[i].start)
			values[i] = value;
	}
}

static bool is_set(struct sdp_word value)
{
	return value.start && sdp_is_set(value);
}

/* Adds to what earlier lines said. */
static void read_parameters(struct control_fmtp *fmtp, const char *parameters)
{
	struct sdp_word values[PARAMETER_COUNT] = { 0 };
	uint32_t priority;

	find_values(values, parameters);
	fmtp->queueing |= is_set(values[QUEUEING]);
	fmtp->granted |= is_set(values[GRANTED]);
	fmtp->implicit_request |= is_set(values[IMPLICIT_REQUEST]);
	fmtp->no_floor_ctrl |= is_set(values[NO_FLOOR_CTRL]);
	if (!fmtp->priority && sdp_word_number(values[PRIORITY], UINT8_MAX, &priority))
		fmtp->priority = (uint8_t)priority;
	if (!fmtp->has_ssrc)
		fmtp->has_ssrc = sdp_word_number(values[SSRC], UINT32_MAX, &fmtp->ssrc);
	if (!fmtp->has_floor_ssrc)
		fmtp->has_floor_ssrc =
			sdp_word_number(values[FLOOR_SSRC], UINT32_MAX, &fmtp->floor_ssrc);
}

struct control_fmtp control_fmtp_read(const struct sdp_media *control)
{
	struct control_fmtp fmtp = { 0 };

	for (const struct sdp_line *line = control->lines; line; line = line->next) {
		const char *parameters = sdp_attribute_value(line, "fmtp");

		if (parameters)
			read_parameters(&fmtp, parameters);
	}
	return fmtp;
}

bool control_fmtp_has_floor_control(const struct sdp_media *control)
{
	for (const struct sdp_line *line = control->lines; line; line = line->next) {
		const char *parameters = sdp_attribute_value(line, "fmtp");

		if (parameters && sdp_flag(parameters, names[NO_FLOOR_CTRL]))
			return false;
	}
	return true;
}

/* Each with a ';' before it: what clients send and read, although the grammar has ':'. */
static void print_parameters(struct text *out, const struct control_fmtp *fmtp)
{
	if (fmtp->queueing)
		text_add(out, ";mc_queueing");
	if (fmtp->priority)
		text_printf(out, ";mc_priority=%d",
		            fmtp->priority < PRIORITY_SENT_MAX ? fmtp->priority
		                                               : PRIORITY_SENT_MAX);
	if (fmtp->granted)
		text_add(out, ";mc_granted");
	if (fmtp->implicit_request)
		text_add(out, ";mc_implicit_request");
	if (fmtp->has_ssrc)
		text_printf(out, ";mc_ssrc=%" PRIu32, fmtp->ssrc);
	if (fmtp->no_floor_ctrl)
		text_add(out, ";mc_no_floor_ctrl");
	if (fmtp->has_floor_ssrc)
		text_printf(out, ";mc_floor_ssrc=%" PRIu32, fmtp->floor_ssrc);
}

void control_fmtp_write(struct sdp *sdp, struct sdp_media *control, const struct control_fmtp *fmtp)
{
	struct text parameters = { 0 };
	struct sdp_line *line = NULL;

	print_parameters(&parameters, fmtp);
	if (parameters.length > 0)
		sdp_add_line(sdp, &line, 'a', "fmtp:MCPTT %s", parameters.data + 1);
	sdp->arena->failed |= parameters.failed;
	text_free(&parameters);
	if (sdp->arena->failed)
		return;
	sdp_remove_attribute(&control->lines, "fmtp");
	*sdp_lines_end(&control->lines) = line;
}
