/*
 * Simulated users who call each other again and again: the members of one group, or a pair that
 * makes private calls. In each call they talk in turn, and time what happens.
 */
#pragma once

#include "agent.h"
#include "load_tally.h"
#include "load_voice.h"

/* Times are in milliseconds. */
struct load_script {
	uint32_t calls;  /* of each team; 0: until it is stopped */
	uint32_t bursts; /* of each call; 0: likewise */
	uint32_t talk;
	uint32_t pause;
	uint32_t late; /* members who enter each group call late */
	uint32_t patience;
};

/* What the teams of a run share. */
struct load_field {
	struct loop *loop;
	struct load_script script;
	struct load_tally tally;
	struct load_voice voice;
	bool no_server; /* a user could not sign on for lack of any answer */
	/* A user has signed on or off, or has failed to; or a team has done. */
	void (*step_done)(struct load_field *field);
};

enum load_presence {
	LOAD_OFF,
	LOAD_SIGNING_ON,
	LOAD_SIGNING_OFF,
	LOAD_OUT, /* of a call */
	LOAD_ENTERING,
	LOAD_IN,
	LOAD_LEAVING,
};

struct load_user {
	const char *id;
	struct load_team *team;
	struct agent *agent;
	struct terminal *terminal; /* while it is in a call */
	enum load_presence presence;
	uint64_t since;    /* it began to sign on, or to enter */
	bool enters_late;  /* and has heard nothing yet */
	bool is_listening; /* speech of this call has reached it, or it has talked */
};

enum load_phase {
	LOAD_RESTING, /* between calls */
	LOAD_ASKING,
	LOAD_TALKING,
	LOAD_RELEASING,
	LOAD_DRAINING,
	LOAD_PAUSING,
	LOAD_ENDING,
	LOAD_DONE,
};

enum {
	LOAD_PACKETS_REMEMBERED = 256 /* a packet that comes after so many others is lost */
};

struct load_burst {
	uint64_t pressed;
	uint32_t sent;
	uint32_t ssrc;
	uint16_t last_sequence;
	size_t deaf;   /* members who are not listening yet */
	uint64_t owed; /* packets on their way to those who are */
	uint64_t sent_at[LOAD_PACKETS_REMEMBERED];
};

struct load_team {
	struct load_field *field;
	const char *group; /* NULL for a pair */
	struct load_user *users;
	size_t count;

	enum load_phase phase;
	bool stopping;
	struct timer timer;
	uint32_t calls;  /* that were begun */
	uint32_t bursts; /* of this call, that are over */
	size_t turn;
	struct load_user *talker;
	struct load_burst burst;
};

/* Each ends in step_done(), and not from inside the call. False if it has ended already. */
bool load_user_sign_on(struct load_user *user, struct switchboard *switchboard,
                       const struct account *account);
bool load_user_sign_off(struct load_user *user);
void load_user_fail(const struct load_user *user, enum load_failure kind, const char *why);

/* What a user's agent reports once it has signed on. `owner` is the user. */
void load_team_take_report(struct load_user *user, const struct report *report);
void load_team_take_sent(void *owner, const struct speech_packet *packet);
void load_team_take_received(void *owner, const struct speech_packet *packet);

/* It ends in step_done() too. */
void load_team_start(struct load_team *team, uint32_t delay);
/* The talker finishes, and then all hang up. */
void load_team_stop(struct load_team *team);
/* Frees its users' agents. Safe on a team that never started. */
void load_team_close(struct load_team *team);
