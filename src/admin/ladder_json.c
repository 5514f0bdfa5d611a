/* Reads a ladder: the work that taking its messages has been spared. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "ladders.h"

struct slice {
	const char *bytes;
	size_t length;
};

struct step {
	const struct rung *rung;
	size_t arrival; /* its place on the ladder, which is not quite in the order of time */
	size_t lane;
	struct text text; /* without secrets */
	struct slice sdp;
	bool is_request;
	bool repeated;
	bool passed_on; /* its SDP is the source of one that we sent */
};

struct reading {
	struct step *steps;
	size_t count;
	bool is_focus; /* of a group call, where no description is simply passed on */
};

static struct slice rest_of_line(const char *position)
{
	return (struct slice){ position, strcspn(position, "\n") };
}

/* `compact` is the one-letter name (RFC 3261 7.3.3), or NULL. */
static struct slice header(const char *message, const char *name, const char *compact)
{
	for (const char *end = strchr(message, '\n'); end && end[1] != '\n';
	     end = strchr(end + 1, '\n')) {
		const char *line = end + 1;
		size_t length = strcspn(line, ": \t\n");

		if ((length == strlen(name) && strncasecmp(line, name, length) == 0) ||
		    (compact && length == 1 && strncasecmp(line, compact, 1) == 0))
			return rest_of_line(line + length + strspn(line + length, ": \t"));
	}
	return (struct slice){ 0 };
}

/* The whole body or one part: up to the first line that is none of SDP's. */
static struct slice find_sdp(const char *message)
{
	const char *start = strstr(message, "\n\nv=0\n");

	if (!start)
		return (struct slice){ 0 };
	start += strlen("\n\n");

	const char *end = start;
	while (end[0] && end[0] != '\n' && end[1] == '=') {
		end = strchrnul(end, '\n');
		end += *end == '\n';
	}
	return (struct slice){ start, (size_t)(end - start) };
}

static int by_time(const void *first, const void *second)
{
	const struct step *a = first;
	const struct step *b = second;

	if (a->rung->time != b->rung->time)
		return a->rung->time < b->rung->time ? -1 : 1;
	return a->arrival < b->arrival ? -1 : 1;
}

static bool is_same_message(const struct rung *a, const struct rung *b)
{
	return a->sent == b->sent && a->length == b->length &&
	       memcmp(a->bytes, b->bytes, a->length) == 0;
}

/* Gives it the lane of its dialog, or the next free one. */
static void place(struct reading *reading, struct step *step, size_t *lanes)
{
	step->lane = *lanes;
	for (const struct step *earlier = reading->steps; earlier < step; earlier++) {
		if (earlier->rung->dialog == step->rung->dialog) {
			step->lane = earlier->lane;
			step->repeated |= is_same_message(earlier->rung, step->rung);
		}
	}
	*lanes += step->lane == *lanes;
}

static bool read_steps(struct reading *reading, const struct ladder *ladder)
{
	const struct rung *rung;
	size_t count = 0;
	size_t lanes = 0;

	STAILQ_FOREACH (rung, &ladder->rungs, link)
		count++;
	reading->steps = calloc(count + 1, sizeof(*reading->steps));
	if (!reading->steps)
		return false;
	STAILQ_FOREACH (rung, &ladder->rungs, link) {
		reading->steps[reading->count] =
			(struct step){ .rung = rung, .arrival = reading->count };
		reading->count++;
	}
	qsort(reading->steps, count, sizeof(*reading->steps), by_time);
	for (struct step *step = reading->steps; step < reading->steps + count; step++) {
		sip_tap_censor(&step->text, step->rung->bytes, step->rung->length);
		if (step->text.failed)
			return false;
		step->sdp = find_sdp(text_string(&step->text));
		step->is_request = step->rung->standing
		                           ? !step->rung->sent
		                           : strncasecmp(text_string(&step->text), "SIP/", 4) != 0;
		place(reading, step, &lanes);
	}
	return true;
}

static bool brings_sdp(const struct step *step)
{
	return !step->rung->sent && step->sdp.length && !step->repeated;
}

/* The latest step before `step` in its own lane that has a description, or NULL. */
static struct step *previous_sdp(const struct reading *reading, struct step *step)
{
	for (struct step *earlier = step; earlier-- > reading->steps;) {
		if (earlier->lane == step->lane && earlier->sdp.length && !earlier->repeated)
			return earlier;
	}
	return NULL;
}

/*
 * The description that one of ours was made from. It came in the same kind of message on another
 * lane, since ours last had one: the first that has not been passed on, else the latest. A group's
 * focus makes every first offer from the originator's. An answer with no such source is made from
 * its offer. Of pre-established sessions, only the caller's is the source of an offer.
 */
static const struct step *source_of(const struct reading *reading, struct step *step)
{
	struct step *previous = previous_sdp(reading, step);
	struct step *source = NULL;

	for (struct step *other = previous ? previous : reading->steps; other < step; other++) {
		if (!brings_sdp(other) || other->lane == step->lane ||
		    other->is_request != step->is_request ||
		    (other->rung->standing && other != reading->steps))
			continue;
		if (reading->is_focus) {
			source = step->is_request && !previous ? other : NULL;
			break;
		}
		source = other;
		if (!other->passed_on)
			break;
	}
	if (source)
		source->passed_on = true;
	else if (!step->is_request && previous && brings_sdp(previous))
		source = previous;
	return source;
}

static json_t *json_slice(struct slice slice)
{
	return json_text_n(slice.bytes, slice.length);
}

static json_t *step_json(const struct reading *reading, struct step *step)
{
	const struct rung *rung = step->rung;
	const char *text = text_string(&step->text);
	const struct step *source =
		rung->sent && step->sdp.length && !step->repeated ? source_of(reading, step) : NULL;
	json_t *json = json_object();

	json_put(&json, "time", json_time(rung->time));
	json_put(&json, "offset", json_span(reading->steps[0].rung->time, rung->time));
	json_put(&json, "dialog", json_count(step->lane));
	json_put(&json, "direction", json_string(rung->sent ? "sent" : "received"));
	json_put(&json, "peer", json_text(address_text(&rung->peer).text));
	json_put(&json, "transport", json_text(rung->transport));
	json_put(&json, "start_line", json_slice(rest_of_line(text)));
	json_put(&json, "cseq", json_slice(header(text, "CSeq", NULL)));
	json_put(&json, "retransmission", json_boolean(step->repeated));
	json_put(&json, "standing", json_boolean(rung->standing));
	json_put(&json, "cut", json_boolean(rung->cut));
	json_put(&json, "text", json_text(text));
	json_put(&json, "sdp", json_slice(step->sdp));
	json_put(&json, "sdp_made_from",
	         source ? json_count((size_t)(source - reading->steps)) : json_null());
	return json;
}

/* By the first message of the dialog. */
static json_t *dialog_json(const struct step *step)
{
	const char *text = text_string(&step->text);
	bool is_theirs = step->is_request != step->rung->sent;
	json_t *json = json_object();

	json_put(&json, "sip_call_id", json_text(step->rung->dialog->call_id));
	json_put(&json, "party",
	         json_slice(is_theirs ? header(text, "From", "f") : header(text, "To", "t")));
	json_put(&json, "peer", json_text(address_text(&step->rung->peer).text));
	return json;
}

static json_t *reading_json(const struct reading *reading, const struct ledger_entry *entry)
{
	const struct ladder *ladder = entry->annex;
	json_t *json = json_object();
	json_t *dialogs = json_array();
	json_t *messages = json_array();

	for (size_t i = 0; i < reading->count; i++) {
		if (reading->steps[i].lane == json_array_size(dialogs))
			json_push(&dialogs, dialog_json(&reading->steps[i]));
		json_push(&messages, step_json(reading, &reading->steps[i]));
	}
	json_put(&json, "id", json_text(entry->id));
	json_put(&json, "omitted", json_count(ladder ? ladder->omitted : 0));
	json_put(&json, "dialogs", dialogs);
	json_put(&json, "messages", messages);
	return json;
}

json_t *ladder_json(const struct ledger_entry *entry)
{
	struct reading reading = { .is_focus = entry->is_group && ledger_entry_is_focus(entry) };
	bool is_read = !entry->annex || read_steps(&reading, entry->annex);
	json_t *json = is_read ? reading_json(&reading, entry) : NULL;

	for (size_t i = 0; i < reading.count; i++)
		text_free(&reading.steps[i].text);
	free(reading.steps);
	return json;
}
