/* When the originator of a group call is answered (TS 24.379 6.3.3.2.3.2, 6.3.3.3). */
#include <sys/param.h>

#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/group_call.h"
#include "mcptt/focus/records.h"
#include "mcptt/focus/sdp.h"

enum {
	PROMISE_IN_T1 = 10 /* time for a promised answer, even if three INVITEs are lost */
};

static void review(void *owner)
{
	group_call_review(owner);
}

void group_start_prepare(struct group_call *call)
{
	struct focus *focus = call->session.focus;
	const struct group *group = call->group;

	timer_init(&call->tng1, focus->node->loop, review, call);
	timer_init(&call->unconfirmed_wait, focus->node->loop, review, call);
	for (size_t i = 0; i < group->member_count; i++) {
		const struct member *member = &group->members[i];

		call->state->members[i].seat.awaited = member->required &&
		                                       !group_call_has(call, member) &&
		                                       affiliation_holds(call->state, member, NULL);
		call->awaited += call->state->members[i].seat.awaited;
	}
	if (call->awaited)
		timer_start(&call->tng1, group->required_timeout);
	/* A real answer is better than a promised one, so it gets a moment to come. */
	call->may_start_unconfirmed = !call->awaited && group->min_to_start <= 1 &&
	                              session_directory(&call->session)->controlling.speech_buffer;
	if (call->may_start_unconfirmed)
		timer_start(&call->unconfirmed_wait,
		            session_directory(&call->session)->controlling.unconfirmed_after);
}

void group_start_await(struct group_call *call, const struct member *member)
{
	struct seat *seat = group_call_seat(call, member);

	if (call->session.started || seat->awaited)
		return;
	seat->awaited = true;
	call->may_start_unconfirmed = false;
	if (call->awaited++ == 0)
		timer_start(&call->tng1, call->group->required_timeout);
}

void group_start_stop_timers(struct group_call *call)
{
	timer_stop(&call->tng1);
	timer_stop(&call->unconfirmed_wait);
}

void group_start_progress(struct participant *invitee, const struct message *response)
{
	struct group_call *call = group_call_of(invitee);

	if (call->session.started)
		return;
	if (response->answer_state == ANSWER_STATE_UNCONFIRMED) {
		invitee->unconfirmed = true;
		group_call_review(call);
	} else if (response->status == 180) {
		invitee->unconfirmed = false; /* it rings after all */
		if (!call->ringing && call->originator)
			leg_progress(call->originator->leg,
			             session_stamp(&call->session, message_new(180)));
		call->ringing = true;
	}
}

void group_start_note(struct group_call *call, const struct member *member,
                      const struct message *failure)
{
	struct seat *seat = group_call_seat(call, member);

	if (!seat->awaited)
		return;
	seat->awaited = false;
	call->awaited--;
	if (failure && !call->required_failure)
		call->required_failure = failure->status;
}

static struct bridge_settings bridge_settings(struct group_call *call, bool buffers)
{
	const struct group *group = call->group;
	struct bridge_settings settings =
		session_bridge_settings(&call->session, call->chat ? 0 : group->hang_time);

	settings.floor.broadcast = call->broadcast;
	settings.floor.audio_cut_in = group->audio_cut_in;
	settings.floor.dual_floor = group->dual_floor;
	settings.floor.max_talkers = group->max_talkers;
	settings.buffer_time =
		buffers ? session_directory(&call->session)->controlling.speech_buffer : 0;
	settings.floor.temporary = group->type == GROUP_TEMPORARY;
	settings.merged = call->session.focus->merged;
	settings.inactive = group_end_inactive;
	settings.owner = call;
	return settings;
}

static struct message *originator_answer(const struct group_call *call, bool unconfirmed)
{
	struct message *answer = session_stamp(&call->session, message_new(200));

	if (!answer)
		return NULL;
	for (size_t i = 0; call->first_answer && i < MESSAGE_MAX_WARNINGS; i++)
		answer->warnings[i] = arena_strdup(&answer->arena, call->first_answer->warnings[i]);
	if (call->awaited || call->required_failure || call->incomplete)
		message_add_warning(answer, WARNING_111);
	if (call->limited)
		message_add_warning(answer, WARNING_122);
	if (unconfirmed)
		answer->answer_state = ANSWER_STATE_UNCONFIRMED;
	return answer;
}

/*
 * The originator joins the floor first, so that the others' first message can name it; but after a
 * superior, since the floor is then not ours to give.
 */
static void admit_all(struct group_call *call, bool unconfirmed)
{
	struct session *session = &call->session;

	if (call->superior) {
		TAILQ_REMOVE(&session->participants, call->superior, link);
		TAILQ_INSERT_HEAD(&session->participants, call->superior, link);
	}
	for (struct participant *each = TAILQ_FIRST(&session->participants), *next; each;
	     each = next) {
		next = TAILQ_NEXT(each, link);
		if (each->theirs)
			group_member_admit(each, each == call->originator
			                                 ? originator_answer(call, unconfirmed)
			                                 : NULL);
	}
}

/* Whether speech may begin before any member of some group has had the time to answer. */
static bool starts_early(const struct group_call *call)
{
	const struct participant *superior = call->superior;

	if (call->chat) /* members are called to an urgent one, and not waited for */
		return call->session.urgency != URGENCY_NORMAL;
	if (call->group->type == GROUP_TEMPORARY)
		return call->session.participant_count > call->arrivals + 1;
	return superior && superior != call->originator && superior->theirs && call->arrivals == 1;
}

static struct refusal start(struct group_call *call, bool unconfirmed)
{
	struct session *session = &call->session;
	const struct sdp_media *offered = sdp_speech(session->invitation->sdp);
	struct bridge_settings settings = bridge_settings(call, unconfirmed || starts_early(call));
	struct refusal refusal = session_start(session, &settings);

	if (refusal.status)
		return refusal;
	group_start_stop_timers(call);
	group_call_keep(call);
	call->buffers = settings.buffer_time > 0;
	if (unconfirmed)
		timer_start(&call->lonely, MAX(settings.buffer_time,
		                               PROMISE_IN_T1 * session_directory(session)->sip.t1));
	if (!session->has_codec)
		session->has_codec = focus_common_codec(&session->codec, offered, offered);
	admit_all(call, unconfirmed);
	if (call->group->type == GROUP_TEMPORARY)
		session->focus->temporary_started(call);
	return PASSED;
}

bool group_start_hand_over(struct group_call *call)
{
	struct participant *heir;

	TAILQ_FOREACH (heir, &call->session.participants, link) {
		if (heir->called_in && heir != call->originator)
			break;
	}
	if (!heir)
		return false;
	/* The one that leaves takes its place among the arrivals. */
	call->originator = heir;
	call->broadcast = false;
	TAILQ_REMOVE(&call->session.participants, heir, link);
	TAILQ_INSERT_HEAD(&call->session.participants, heir, link);
	TAILQ_FOREACH (heir, &call->session.participants, link)
		group_member_seat_rights(heir);
	return true;
}

static bool has_promise(const struct group_call *call)
{
	const struct participant *participant;

	TAILQ_FOREACH (participant, &call->session.participants, link) {
		if (participant->unconfirmed)
			return true;
	}
	return false;
}

/* A call for help waits for no particular member, and for no more than one. */
struct refusal group_start_consider(struct group_call *call)
{
	const struct group *group = call->group;
	bool urgent = call->hurried || call->session.urgency != URGENCY_NORMAL;
	bool abandons = !urgent && group->required_action == REQUIRED_ABANDON;
	uint32_t minimum = urgent ? 1 : group->min_to_start;
	bool enough = call->arrivals >= minimum;

	if (!call->originator)
		return REFUSAL(480, "the originator left");
	if (timer_running(&call->superior_wait) && !urgent)
		return PASSED;
	if (call->chat)
		return start(call, false);
	if (abandons && call->required_failure)
		return REFUSAL(call->required_failure, WARNING_112);
	if (enough && (urgent || call->awaited == 0))
		return start(call, false);
	if (enough && !timer_running(&call->tng1))
		return abandons ? REFUSAL(480, WARNING_112) : start(call, false);
	if (call->session.participant_count <= minimum && !timer_running(&call->next_slice))
		return REFUSAL(480, minimum > 1 ? "too few members of the group could be reached"
		                                : "no other member of the group could be reached");
	if (call->may_start_unconfirmed && !timer_running(&call->unconfirmed_wait) &&
	    has_promise(call))
		return start(call, true);
	return PASSED;
}
