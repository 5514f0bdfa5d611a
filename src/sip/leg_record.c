/* The state of a dialog that nta keeps (RFC 3261 12), as the values of headers. */
#include "stack_private.h"

struct leg_state {
	const char *call_id;
	const char *local;
	const char *remote;
	const char *route_set;
	const char *target;
	uint32_t cseq;
	uint32_t start; /* in which `cseq` was the latest */
};

static void describe(struct leg_state *state, struct record *record)
{
	record_text(record, "call-id", &state->call_id);
	record_text(record, "local", &state->local);
	record_text(record, "remote", &state->remote);
	record_text(record, "route-set", &state->route_set);
	record_text(record, "target", &state->target);
	record_u32(record, "cseq", &state->cseq);
	record_u32(record, "start", &state->start);
}

static const char *value_of(struct record *record, su_home_t *home, const void *header)
{
	const char *value = header ? sip_header_as_string(home, header) : NULL;

	if (header && !value)
		record_fail(record, "out of memory");
	return value;
}

/* nta shows a leg's addresses only in a request. An ACK takes no sequence number. */
static void save(struct record *record, const struct sip_stack *stack, nta_leg_t *leg)
{
	msg_t *ack = nta_msg_create(stack->agent, 0);
	const sip_route_t *route = NULL;
	const sip_contact_t *target = NULL;
	struct text route_set = { 0 };

	if (!ack || nta_msg_request_complete(ack, leg, SIP_METHOD_ACK, NULL) < 0) {
		record_fail(record, "out of memory");
		msg_destroy(ack);
		return;
	}

	su_home_t *home = msg_home(ack);
	const sip_t *sip = sip_object(ack);
	nta_leg_get_route(leg, &route, &target);
	for (; route && !record_failed(record); route = route->r_next) {
		const char *value = value_of(record, home, route);

		text_printf(&route_set, "%s%s", route_set.length ? ", " : "", value ? value : "");
	}
	if (route_set.failed)
		record_fail(record, "out of memory");

	struct leg_state state = {
		.call_id = sip->sip_call_id->i_id,
		.local = value_of(record, home, sip->sip_from),
		.remote = value_of(record, home, sip->sip_to),
		.route_set = route_set.data,
		.target = value_of(record, home, target),
		.cseq = nta_leg_get_seq(leg),
		.start = stack->survival.starts,
	};
	describe(&state, record);
	text_free(&route_set);
	msg_destroy(ack);
}

static nta_leg_t *rebuild(const struct leg_state *state, struct sip_stack *stack, su_home_t *home,
                          nta_request_f *callback, void *owner)
{
	uint32_t starts = stack->survival.starts;
	uint64_t missed = starts > state->start ? starts - state->start : 1;
	uint64_t next = state->cseq + missed * CSEQ_SKIPPED;
	const sip_from_t *local = state->local ? sip_from_make(home, state->local) : NULL;
	const sip_to_t *remote = state->remote ? sip_to_make(home, state->remote) : NULL;
	const sip_contact_t *target = state->target ? sip_contact_make(home, state->target) : NULL;
	const sip_record_route_t *route_set =
		state->route_set ? sip_record_route_make(home, state->route_set) : NULL;
	sip_cseq_t cseq;

	if (!state->call_id || !local || !local->a_tag || !remote || !target ||
	    (state->route_set && !route_set) || next > INT32_MAX) /* RFC 3261 8.1.1.5 */
		return NULL;
	sip_cseq_init(&cseq)->cs_seq = (uint32_t)next;

	nta_leg_t *leg = nta_leg_tcreate(stack->agent, callback, owner,
	                                 SIPTAG_CALL_ID_STR(state->call_id), SIPTAG_FROM(local),
	                                 SIPTAG_TO(remote), SIPTAG_CSEQ(&cseq), TAG_END());
	if (leg && nta_leg_server_route(leg, route_set, target) == 0)
		return leg;
	nta_leg_destroy(leg);
	return NULL;
}

void record_nta_leg(struct record *record, struct sip_stack *stack, nta_leg_t **leg,
                    nta_request_f *callback, void *owner)
{
	su_home_t home[1] = { SU_HOME_INIT(home) };
	struct leg_state state = { 0 };

	if (!record_is_reading(record)) {
		save(record, stack, *leg);
		return;
	}
	describe(&state, record);
	*leg = rebuild(&state, stack, home, callback, owner);
	if (!*leg)
		record_fail(record, "its dialog is malformed");
	su_home_deinit(home);
}
