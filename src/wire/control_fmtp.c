#include "mcptt/wire/control_fmtp.h"

#include <inttypes.h>

#include "sdp_syntax.h"

enum {
	PRIORITY_SENT_MAX = 99 /* the grammar of TS 24.380 12 has room for two digits */
};

static bool read_number(const char *parameters, const char *name, uint32_t max, uint32_t *out)
{
	struct sdp_word value;

	return sdp_parameter(parameters, name, &value) && sdp_word_number(value, max, out);
}

/* Adds to what earlier lines said. The format's name passes for one more unknown parameter. */
static void read_parameters(struct control_fmtp *fmtp, const char *parameters)
{
	uint32_t priority;

	fmtp->queueing |= sdp_flag(parameters, "mc_queueing");
	fmtp->granted |= sdp_flag(parameters, "mc_granted");
	fmtp->implicit_request |= sdp_flag(parameters, "mc_implicit_request");
	fmtp->no_floor_ctrl |= sdp_flag(parameters, "mc_no_floor_ctrl");
	if (!fmtp->priority && read_number(parameters, "mc_priority", UINT8_MAX, &priority))
		fmtp->priority = (uint8_t)priority;
	if (!fmtp->has_ssrc)
		fmtp->has_ssrc = read_number(parameters, "mc_ssrc", UINT32_MAX, &fmtp->ssrc);
	if (!fmtp->has_floor_ssrc)
		fmtp->has_floor_ssrc =
			read_number(parameters, "mc_floor_ssrc", UINT32_MAX, &fmtp->floor_ssrc);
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
