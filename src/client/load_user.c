/* A simulated user's signing on and off. What happens in between is its team's business. */
#include <string.h>

#include "load_team.h"

/* Thousands may fail alike, so only the first of each kind is told. */
void load_user_fail(const struct load_user *user, enum load_failure kind, const char *why)
{
	if (user->team->field->tally.failures[kind]++ == 0)
		complain(OUTCOME_UNFINISHED, "%s: %s", user->id, why ? why : "failed");
}

static void end_signing(struct load_user *user, enum load_presence presence)
{
	user->presence = presence;
	user->team->field->step_done(user->team->field);
}

static void take_while_signing_on(struct load_user *user, const struct report *report)
{
	struct load_field *field = user->team->field;

	if (report->type == REPORT_READY) {
		histogram_add(&field->tally.times[LOAD_SIGN_ON], load_clock() - user->since);
		end_signing(user, LOAD_OUT);
	} else if (report->type == REPORT_FAILED) {
		field->no_server |= report->outcome == OUTCOME_NO_SERVER;
		load_user_fail(user, LOAD_NOT_SIGNED_ON, report->text);
		end_signing(user, LOAD_OFF);
	}
}

static void on_report(void *owner, const struct report *report)
{
	struct load_user *user = owner;

	if (user->presence == LOAD_OFF || user->presence == LOAD_SIGNING_OFF) {
		if (report->type == REPORT_SIGNED_OFF)
			end_signing(user, LOAD_OFF);
	} else if (report->type == REPORT_NOT_AFFILIATED) {
		load_user_fail(user, LOAD_NOT_SIGNED_ON, "it is not affiliated to its group");
	} else if (user->presence == LOAD_SIGNING_ON) {
		take_while_signing_on(user, report);
	} else if (report->type == REPORT_FAILED && !report->call) {
		load_user_fail(user, LOAD_NOT_SIGNED_ON, report->text);
	} else {
		load_team_take_report(user, report);
	}
}

bool load_user_sign_on(struct load_user *user, struct switchboard *switchboard,
                       const struct account *account)
{
	static const struct agent_events events = { .report = on_report,
		                                    .received = load_team_take_received,
		                                    .sent = load_team_take_sent };
	const struct agent_settings settings = { .account = *account, .takes_calls = true };

	user->since = load_clock();

	int err = agent_new(&user->agent, switchboard, &settings, &events, user);

	if (err)
		load_user_fail(user, LOAD_NOT_SIGNED_ON, strerror(-err));
	else
		user->presence = LOAD_SIGNING_ON;
	return !err;
}

bool load_user_sign_off(struct load_user *user)
{
	if (user->presence == LOAD_OFF)
		return false;
	user->presence = LOAD_SIGNING_OFF;
	agent_leave(user->agent);
	return true;
}
